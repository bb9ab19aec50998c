# The subject's pages in English. Keys that end in _text are Markdown. Keep each {placeholder}.
default_title: Listening test
skip: Skip to the content
continue: Continue
close: Close
progress: Progress
progress_count: "{done} of {total} trials done"
preview: This is a preview. Your ratings are not kept.
no_script: This test needs JavaScript. Please turn it on and reload the page.

welcome_text: |
  Thank you for taking part. You will hear short recordings and rate how close each one comes to a reference.

  Please use **headphones** in a **quiet room**. You can stop at any time: your ratings are saved as you go, and
  the same link brings you back to where you were.
welcome_parts: Parts
welcome_trials: Trials
welcome_minutes: Minutes, roughly
start: Start
welcome_back: Welcome back. You are where you left off.
new_subject: Start a new test for another person
welcome_download: Download
megabytes: "{number} MB"
old_browser: This browser is too old for the test. Please open the link in Chrome or Edge 105, Firefox 121, Safari 16.4, or a later version.
returning_title: Is this your test?
returning_text: A test was started in this browser, with the code {code}. Go on with it only if it is yours.
returning_mine: Continue my test
way_back_title: Your way back
way_back: "If this browser forgets you, or you change device, open the test's link and enter this return code. Write it down, and keep it to yourself:"
return_title: I have already started
return_code: Your return code
return_help: It was at the foot of the test's pages. Without it, ask the experimenter for a link that resumes your test.

consent_title: Consent
consent_text: |
  This test stores your ratings, your answers to its questions, how long each trial takes and how often you play
  each sound. They are kept under a generated code, along with the participant id in your link if it has one. Your IP address is not stored.

  The results may be published, in a form that does not identify you. Taking part is voluntary. You may stop at any
  time, and you may have your data erased by giving the experimenter your code, which is at the foot of each page.
consent_agree: I have read this and agree to take part.
consent_needed: Please tick the box to take part, or close this page.
subject_code: "Your code: {code}"

questionnaire_title: About you
optional: optional
answer_needed: Please answer this question.
answer_number: Please enter a number.
answer_low: The lowest allowed number is {limit}.
answer_high: The highest allowed number is {limit}.
answer_long: Please use at most {limit} characters.

guidelines_title: Guidelines
guidelines_text: |
  In each trial you hear a **reference**: the target sound on its own. Where there is a **mixture**, it lets you hear
  the target among the other sources. The numbered sounds are versions of the target, and you rate each from 0 to 100.

  - Each part of the test asks one question. Rate that aspect only, and leave the others aside.
  - Each part starts with training. Listen widely there, to learn how good and how bad the sounds get.
  - One of the numbered sounds is the reference itself, so at least one deserves **100**.
  - Use the whole scale: the worst sound of the whole part deserves **0**.
  - Be consistent across trials: a better sound gets a higher rating. You can go back within a part.
  - Listen as often as you like, and loop a passage to compare details. There are no wrong answers.
controls_title: Controls
controls_text: |
  Press a sound's button to play it, and again to pause. Only the slider of the playing sound moves.
  Where there is a waveform, press it to jump, or drag across it to loop a passage.

  | Key | Action |
  |---|---|
  | `1` to `9`, `0` | Play that sound and go to its slider |
  | `N`, `P` | Next or previous sound |
  | `R`, `M` | Reference or mixture |
  | `Space` | Pause or play |
  | Arrows, `Page Up`, `Page Down` | Move a slider by a step or by a tenth |
  | `Home`, `End` | Give the lowest or the highest rating |

volume_title: Set the volume
volume_text: |
  Put on your headphones and turn your device's volume **down**. Play the sound, then raise the volume until it is
  comfortable. Keep that volume for the whole test.

headphones_title: Headphone check
headphones_huggins_text: |
  In each round you hear three bursts of noise. One of them hides a **faint tone**. Which one?
headphones_antiphase_text: |
  In each round you hear three tones. Which one is the **quietest**?
headphones_round: Round {number}
headphones_choices: First | Second | Third
headphones_retry: That suggests loudspeakers or mono sound. Please put on headphones, turn off any sound effects, and try once more.

part: Part {number} of {total}
training_title: Training
training_text: |
  Listen to these sounds with the question in mind, to learn their range. Nothing is rated on this page.
training_done: Start rating
item: Excerpt {number}
trial: Trial {number} of {total}
trials: Trials of this part
previous: Previous
next: Next
finish: Finish
play: Play
pause: Pause
reference: Reference
mixture: Mixture
sound: Sound {number}
rating_of: Rating of sound {number}
slider_help: Play a sound to move its slider.
position: Position
loop_start: Loop start
loop_end: Loop end
loop_reset: Whole excerpt
top_title: No sound has {top}
top_text: |
  One of these sounds is the reference itself, so at least one should be rated {top}.
top_review: Listen again
top_continue: Keep my ratings

break_title: Take a break
break_text: |
  This part is done and saved. Rest your ears for a few minutes. Once you continue, its ratings can no longer be changed.
break_back: Review this part
elsewhere: "To continue on another device, open this private link:"

thanks_title: Thank you
thanks_text: |
  The test is complete and all your ratings are saved.
completion_code: Your completion code
return: Return to the study's site

scale: Bad | Poor | Fair | Good | Excellent
overall_title: Overall quality
overall_question: Rate the global quality of each sound compared to the reference.
overall_hint: Take every difference into account, as much as it bothers you.
target_title: Target preservation
target_question: Rate how well each sound preserves the target source.
target_hint: Is any of the target missing, muffled or altered? Ignore other sources and added noise.
interference_title: Suppression of other sources
interference_question: Rate how well each sound suppresses the other sources.
interference_hint: 100 means that no other source can be heard. Ignore changes to the target and added noise.
artifacts_title: Absence of artificial noise
artifacts_question: Rate how free each sound is of additional artificial noise.
artifacts_hint: Listen for bubbling, chirping or metallic noise that is not in the mixture. 100 means none.

refusal_title: The test cannot go on
refusal_closed: This study is closed. Every trial that you finished is saved.
refusal_paused: This study is not open at the moment. Please come back later; nothing is lost.
refusal_full: This study has all the subjects it needs. Thank you for your interest.
refusal_busy: Too many people are starting at once. Please try again in a minute.
refusal_personal: This study needs your personal link. Please ask the experimenter for it.
refusal_stranger: This browser does not know the test that this page belongs to. Open the link you were given, with cookies allowed, or enter your return code.
refusal_cookies: This browser blocks cookies, and the test needs one to know you from page to page. Allow cookies for this site, and open your link again.
refusal_restarted: The experimenter changed the test after you began, so it has to start afresh. You did nothing wrong. Please open your link again.
refusal_erased: The experimenter has erased this test, with its ratings and answers.
refusal_preview: This preview was replaced by a newer one, or the study was changed. Start another from the console.
refusal_return_code: No test has this return code. Please check it and try again.
refusal_participant: The participant id in this link is not valid. Please open the link you were given.
refusal_locked: This part of the test is over, so this change was not saved. Reload the page to go on.
refusal_early: An earlier step is not finished. Reload the page to go there.
refusal_conflict: Not saved, because this trial was changed in another tab. Reload to see those ratings, or press the button again to save these instead.
refusal_invalid: Not saved. Every sound must be heard and rated from 0 to 100.
refusal_storage: Not saved, because the server cannot store anything at the moment. Please try again.

status_unrated: not rated
status_loading: Loading the sounds… {percent}%
status_load_failed: The sounds could not be loaded. Trying again…
status_ready: The sounds are ready.
status_missing: "Still to hear and rate: {numbers}."
status_saving: Saving…
status_saved: Saved.
status_unsaved: Not saved yet. Your ratings are kept in this browser, and we keep trying. Please leave this page open.
status_offline: The server cannot be reached. Nothing is lost, and we keep trying.

general_welcome_text: |
  Thank you for taking part. You will hear short recordings and answer questions about how they sound.

  Please use **headphones** in a **quiet room**. You can stop at any time: your answers are saved as you go, and
  the same link brings you back to where you were.
general_guidelines_text: |
  In each trial you listen to one or more sounds, and answer the question at the top of the page. Listen as often as
  you like, and judge only what the question asks.
general_refusal_invalid: Not saved. Every sound must be heard, and every question answered.

sample: Sound
transcript: Transcript
practice: Practice {number} of {total}
practice_note: does not count
practice_done: End the practice
listen_whole: Listen to each sound in full.
listen_seconds: Listen to each sound for {seconds} s, or in full if it is shorter.
questions_title: About this part
feedback_title: Before you go
comment_question: Is there anything you would like to tell us?
trial_comment_question: Comment on this trial
break_final_text: |
  This part is done and saved. Rest your ears for a few minutes.
ended_title: The test ends here
ended_text: |
  Some trials check that the sounds are being heard closely, and too many of those were missed. Thank you for your time.

mushra_text: |
  Each numbered sound has a slider. Compare the sounds with one another, and with the **reference** where there is one.
  Then rate every sound: a better one gets a higher rating.
together_question: Rate the quality of each sound.

rating_text: |
  Play the sound, and then choose the category that describes it best. Where there is a **reference**, listen to it first.
  Where a page has several scales, listen again for each, and attend only to what that scale asks.
rating_controls_text: |
  Press a sound's button to play it, and again to pause. Then press your answer.

  | Key | Action |
  |---|---|
  | `S` | Play the sound, or the next one |
  | `R` | Play the reference |
  | Digits | Choose that category; on a page of several sounds, play that sound |
  | Arrows | Change the answer |
  | `Enter` | Go on, once you have answered |
scales_question: Listen, and rate the sound on each scale.
mos_title: Quality
mos_question: How good is the quality of this sound?
dcr_title: Degradation
dcr_question: How degraded is this sound, compared to the reference?
dcr_labels: Very annoying | Annoying | Slightly annoying | Audible, but not annoying | Inaudible
p835_title: Speech in noise
sig_question: Attend only to the speech. How does it sound?
sig_labels: Very distorted | Fairly distorted | Somewhat distorted | Slightly distorted | Not distorted
bak_question: Attend only to the background. How does it sound?
bak_labels: Very intrusive | Somewhat intrusive | Noticeable, but not intrusive | Slightly noticeable | Not noticeable
ovrl_question: How good is the sound as a whole?

pair_text: |
  Each trial has two sounds, **A** and **B**. Listen to both, and to the **reference** where there is one. Then give
  your answer, even if the difference is small.
pair_controls_text: |
  Press a sound's button to play it, and again to pause. Then press your answer.

  | Key | Action |
  |---|---|
  | `A`, `B` | Play that sound |
  | `R` | Play the reference |
  | Arrows, `Space` | Choose or change the answer |
  | `Enter` | Go on, once you have answered |
pair_title: Preference
pair_question: Which sound do you prefer?
pair_tie: No preference
closer_question: Which sound is closer to the reference?
closer_labels: B is much closer | B is closer | B is slightly closer | About the same | A is slightly closer | A is closer | A is much closer
cmos_title: Comparison
cmos_question: Which sound is better, and by how much?
cmos_labels: B is much better | B is better | B is slightly better | About the same | A is slightly better | A is better | A is much better

abx_text: |
  **A** and **B** are two versions of a recording, and **X** is an exact copy of one of them. Switch between the three
  as often as you like, and say which one X is. If you cannot tell, guess.
abx_controls_text: |
  Press a sound's button to play it, and again to pause. Then press your answer.

  | Key | Action |
  |---|---|
  | `A`, `B`, `X` | Play that sound |
  | Arrows, `Space` | Choose or change the answer |
  | `Enter` | Go on, once you have answered |
abx_title: Telling sounds apart
abx_question: Is X the same as A, or as B?
abx_choice: X is {sound}
abx_help: If you cannot tell, guess.

bs1116_text: |
  One of **B** and **C** is an exact copy of the **reference**, and the other has been processed. The difference can be
  very small. Find the processed sound, and grade how much it differs. The other one gets **5.0**.
bs1116_controls_text: |
  Press a sound's button to play it, and again to pause. Only the slider of the playing sound moves.
  Where there is a waveform, press it to jump, or drag across it to loop a passage.

  | Key | Action |
  |---|---|
  | `B`, `C` | Play that sound and go to its slider |
  | `R`, `A` | Play the reference |
  | `Space` | Pause or play |
  | Arrows | Move a slider by 0.1 |
bs1116_title: Small impairments
bs1116_question: Which of B and C differs from the reference, and how much?
bs1116_help: Grade the one that differs. The other gets 5.0.
impairment_labels: Very annoying | Annoying | Slightly annoying | Perceptible, but not annoying | Imperceptible

status_unheard: "Please listen first: {sounds}."
status_listen_longer: "Please listen for longer: {sounds}."
status_unanswered: Please choose an answer.
