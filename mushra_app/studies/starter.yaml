# Settings of a mushra-lab study. Every key is optional; the values below are the defaults, which
# run the protocol of Emiya et al. (2010). `mushra check` tests this file and the audio beside it:
#
#   song1/target.wav                 the clean target
#   song1/drums.wav, bass.wav ...    the interfering sources
#   song1/mixture.wav                optional: the sum of the sources otherwise
#   song1/estimates/system-a.wav     one file for each system
#   song1/anchors/*.wav              optional: used in place of generated anchors
version: 1

# title: Singing-voice separation
language: en            # of the subject's pages: en, fr or de

# Your own texts, in Markdown, in place of the built-in ones.
# consent: |
#   Who runs the study, what is stored, and how to withdraw.
# guidelines: |
#   Listen through headphones in a **quiet** room.

# In this order. Keep any subset, or add your own questions.
# Unless they are set here, audio with no other sources does without the interference task and anchor.
# tasks:
#   - overall
#   - target
#   - interference
#   - artifacts
#   - name: width
#     question: How well is the stereo image kept?
#     labels: [Collapsed, Narrower, The same]     # from 0 up to 100
#   - name: mos                   # other methods: also dcr, p835, pair, cmos, abx and bs1116
#     instructions: Judge the voice, and not what it says.
#     practice: 2                 # trials that do not count
#     attention_checks: 1
#     trials_per_subject: 40      # dealt out evenly, when there are too many for one person

# anchors: [distortion, interference, artifacts]    # also lp35 and lp70, from ITU-R BS.1534

loudness:
  method: iso532        # or bs1770; none keeps the files' levels
  equalize: false       # true gives every rated sound the reference's loudness too
  # level: 20           # sones (LUFS with bs1770); by default the median of the references

repeats: 0              # trials presented a second time in each task, to measure consistency
seed: 0                 # of the anchors

# Each answer becomes a column of the exported ratings.
# questionnaire:
#   - name: location
#     question: Where are you taking this test?
#     options: [lab, home]
#   - name: headphones
#     question: Which headphones are you using?
#     required: false
#     when: end                 # or start, after_trial, after_task
# comment_box: true

# remote:
#   access: open              # or personal: one link for each subject
#   headphone_check: huggins  # or antiphase
#   items_per_subject: 5      # a balanced subset, when the whole test is too long
#   max_subjects: 40
#   completion_code: C0DE

# To use audio where it already is, name it by pattern.
# files:
#   target: ../musdb/test/{item}/vocals.wav
#   mixture: ../musdb/test/{item}/mixture.wav
#   others: ../musdb/test/{item}/*.wav
#   estimates: ../results/{system}/{item}/vocals.wav
