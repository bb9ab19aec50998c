# The subject's pages in German, translated from en.yaml by a language model.
default_title: Hörtest
skip: Zum Inhalt springen
continue: Weiter
close: Schließen
progress: Fortschritt
progress_count: "{done} von {total} Durchgängen erledigt"
preview: Dies ist eine Vorschau. Ihre Bewertungen werden nicht aufbewahrt.
no_script: Dieser Test benötigt JavaScript. Bitte schalten Sie es ein und laden Sie die Seite neu.

welcome_text: |
  Vielen Dank für Ihre Teilnahme. Sie hören kurze Aufnahmen und bewerten, wie nahe jede einer Referenz kommt.

  Bitte verwenden Sie **Kopfhörer** in einem **ruhigen Raum**. Sie können jederzeit unterbrechen: Ihre Bewertungen werden
  laufend gespeichert, und derselbe Link führt Sie an dieselbe Stelle zurück.
welcome_parts: Teile
welcome_trials: Durchgänge
welcome_minutes: Minuten, ungefähr
start: Beginnen
welcome_back: Willkommen zurück. Es geht dort weiter, wo Sie aufgehört haben.
new_subject: Neuen Test für eine andere Person beginnen
welcome_download: Download
megabytes: "{number} MB"
old_browser: Dieser Browser ist für den Test zu alt. Bitte öffnen Sie den Link in Chrome oder Edge 105, Firefox 121, Safari 16.4 oder einer neueren Version.
returning_title: Ist das Ihr Test?
returning_text: In diesem Browser wurde ein Test mit dem Code {code} begonnen. Setzen Sie ihn nur fort, wenn es Ihrer ist.
returning_mine: Meinen Test fortsetzen
way_back_title: So kommen Sie zurück
way_back: "Falls dieser Browser Sie vergisst oder Sie das Gerät wechseln, öffnen Sie den Link des Tests und geben Sie diesen Rückkehrcode ein. Notieren Sie ihn und behalten Sie ihn für sich:"
return_title: Ich habe schon begonnen
return_code: Ihr Rückkehrcode
return_help: Er stand unten auf den Seiten des Tests. Andernfalls bitten Sie die Studienleitung um einen Link, der Ihren Test fortsetzt.

consent_title: Einwilligung
consent_text: |
  Dieser Test speichert Ihre Bewertungen, Ihre Antworten auf seine Fragen, die Dauer jedes Durchgangs und wie oft Sie jedes
  Hörbeispiel abspielen. Die Daten werden unter einem erzeugten Code abgelegt, zusammen mit der Teilnahmekennung aus Ihrem Link, falls er eine enthält. Ihre IP-Adresse wird nicht gespeichert.

  Die Ergebnisse können in einer Form veröffentlicht werden, die keinen Rückschluss auf Sie zulässt. Die Teilnahme ist freiwillig. Sie können
  jederzeit aufhören und Ihre Daten löschen lassen, indem Sie der Versuchsleitung Ihren Code nennen, der unten auf jeder Seite steht.
consent_agree: Ich habe dies gelesen und bin mit der Teilnahme einverstanden.
consent_needed: Bitte setzen Sie das Häkchen, um teilzunehmen, oder schließen Sie diese Seite.
subject_code: "Ihr Code: {code}"

questionnaire_title: Zu Ihrer Person
optional: freiwillig
answer_needed: Bitte beantworten Sie diese Frage.
answer_number: Bitte geben Sie eine Zahl ein.
answer_low: Die kleinste zulässige Zahl ist {limit}.
answer_high: Die größte zulässige Zahl ist {limit}.
answer_long: Bitte verwenden Sie höchstens {limit} Zeichen.

guidelines_title: Anleitung
guidelines_text: |
  In jedem Durchgang hören Sie eine **Referenz**: den Zielklang allein. Wo es eine **Mischung** gibt, hören Sie darin den
  Zielklang zusammen mit den anderen Quellen. Die nummerierten Hörbeispiele sind Fassungen des Zielklangs, die Sie von 0 bis 100 bewerten.

  - Jeder Teil des Tests stellt eine Frage. Bewerten Sie nur diesen Aspekt.
  - Jeder Teil beginnt mit einem Training. Hören Sie dort viele Beispiele an, um die besten und schlechtesten kennenzulernen.
  - Eines der nummerierten Hörbeispiele ist die Referenz selbst. Mindestens eines verdient also **100**.
  - Nutzen Sie die ganze Skala: Das schlechteste Hörbeispiel des ganzen Teils verdient **0**.
  - Bewerten Sie über die Durchgänge hinweg einheitlich: Was besser klingt, erhält mehr Punkte. Innerhalb eines Teils können Sie zurückgehen.
  - Hören Sie so oft Sie möchten, und wiederholen Sie eine Stelle als Schleife, um Details zu vergleichen. Es gibt keine falschen Antworten.
controls_title: Bedienung
controls_text: |
  Drücken Sie die Schaltfläche eines Hörbeispiels, um es abzuspielen, und noch einmal, um anzuhalten. Nur der Regler des laufenden Beispiels lässt sich bewegen.
  Wo es eine Wellenform gibt, drücken Sie darauf, um zu springen, oder ziehen Sie darüber, um eine Schleife zu setzen.

  | Taste | Wirkung |
  |---|---|
  | `1` bis `9`, `0` | Dieses Beispiel abspielen und zu seinem Regler gehen |
  | `N`, `P` | Nächstes oder vorheriges Beispiel |
  | `R`, `M` | Referenz oder Mischung |
  | `Leertaste` | Anhalten oder abspielen |
  | Pfeile, `Bild auf`, `Bild ab` | Regler um einen Schritt oder ein Zehntel bewegen |
  | `Pos1`, `Ende` | Die niedrigste oder höchste Bewertung geben |

volume_title: Lautstärke einstellen
volume_text: |
  Setzen Sie die Kopfhörer auf und stellen Sie Ihr Gerät **leise**. Spielen Sie das Hörbeispiel ab und erhöhen Sie die Lautstärke,
  bis sie angenehm ist. Behalten Sie diese Lautstärke im ganzen Test bei.

headphones_title: Kopfhörerprüfung
headphones_huggins_text: |
  In jeder Runde hören Sie dreimal ein Rauschen. In einem davon verbirgt sich ein **leiser Ton**. In welchem?
headphones_antiphase_text: |
  In jeder Runde hören Sie drei Töne. Welcher ist der **leiseste**?
headphones_round: Runde {number}
headphones_choices: Erster | Zweiter | Dritter
headphones_retry: Das deutet auf Lautsprecher oder Monoklang hin. Bitte setzen Sie Kopfhörer auf, schalten Sie Klangeffekte aus und versuchen Sie es noch einmal.

part: Teil {number} von {total}
training_title: Training
training_text: |
  Hören Sie diese Beispiele mit Blick auf die Frage an, um ihre Bandbreite kennenzulernen. Auf dieser Seite wird nichts bewertet.
training_done: Bewertung beginnen
item: Ausschnitt {number}
trial: Durchgang {number} von {total}
trials: Durchgänge dieses Teils
previous: Zurück
next: Weiter
finish: Abschließen
play: Abspielen
pause: Anhalten
reference: Referenz
mixture: Mischung
sound: Hörbeispiel {number}
rating_of: Bewertung von Hörbeispiel {number}
slider_help: Spielen Sie ein Hörbeispiel ab, um seinen Regler zu bewegen.
position: Position
loop_start: Schleifenanfang
loop_end: Schleifenende
loop_reset: Ganzer Ausschnitt
top_title: Kein Hörbeispiel hat {top}
top_text: |
  Eines dieser Hörbeispiele ist die Referenz selbst. Mindestens eines sollte daher mit {top} bewertet werden.
top_review: Noch einmal anhören
top_continue: Bewertungen beibehalten

break_title: Machen Sie eine Pause
break_text: |
  Dieser Teil ist abgeschlossen und gespeichert. Gönnen Sie Ihren Ohren einige Minuten Ruhe. Sobald Sie fortfahren, lassen sich seine Bewertungen nicht mehr ändern.
break_back: Diesen Teil noch einmal ansehen
elsewhere: "Um auf einem anderen Gerät fortzufahren, öffnen Sie diesen privaten Link:"

thanks_title: Vielen Dank
thanks_text: |
  Der Test ist abgeschlossen, und alle Ihre Bewertungen sind gespeichert.
completion_code: Ihr Abschlusscode
return: Zurück zur Seite der Studie

scale: Schlecht | Dürftig | Ordentlich | Gut | Ausgezeichnet
overall_title: Gesamtqualität
overall_question: Bewerten Sie die Gesamtqualität jedes Hörbeispiels im Vergleich zur Referenz.
overall_hint: Berücksichtigen Sie jeden Unterschied so stark, wie er Sie stört.
target_title: Erhalt des Zielklangs
target_question: Bewerten Sie, wie gut jedes Hörbeispiel den Zielklang erhält.
target_hint: Fehlt etwas vom Zielklang, oder klingt er dumpf oder verändert? Andere Quellen und hinzugefügte Geräusche zählen hier nicht.
interference_title: Unterdrückung anderer Quellen
interference_question: Bewerten Sie, wie gut jedes Hörbeispiel die anderen Quellen unterdrückt.
interference_hint: 100 bedeutet, dass keine andere Quelle zu hören ist. Veränderungen des Zielklangs und hinzugefügte Geräusche zählen hier nicht.
artifacts_title: Freiheit von künstlichen Geräuschen
artifacts_question: Bewerten Sie, wie frei jedes Hörbeispiel von zusätzlichen künstlichen Geräuschen ist.
artifacts_hint: Achten Sie auf Blubbern, Zwitschern oder metallische Geräusche, die in der Mischung nicht vorkommen. 100 bedeutet keine.

refusal_title: Der Test kann nicht fortgesetzt werden
refusal_closed: Diese Studie ist beendet. Alle Durchgänge, die Sie abgeschlossen haben, sind gespeichert.
refusal_paused: Diese Studie ist im Moment nicht geöffnet. Bitte kommen Sie später wieder; nichts geht verloren.
refusal_full: Diese Studie hat bereits genügend Teilnehmende. Vielen Dank für Ihr Interesse.
refusal_busy: Zu viele Personen beginnen gleichzeitig. Bitte versuchen Sie es in einer Minute erneut.
refusal_personal: Für diese Studie benötigen Sie Ihren persönlichen Link. Bitte fragen Sie die Versuchsleitung danach.
refusal_stranger: Dieser Browser kennt den Test nicht, zu dem diese Seite gehört. Öffnen Sie den erhaltenen Link und lassen Sie Cookies zu, oder geben Sie Ihren Rückkehrcode ein.
refusal_cookies: Dieser Browser blockiert Cookies, doch der Test braucht eines, um Sie von Seite zu Seite zu erkennen. Lassen Sie Cookies für diese Website zu und öffnen Sie Ihren Link erneut.
refusal_restarted: Die Studienleitung hat den Test geändert, nachdem Sie begonnen hatten, daher beginnt er von vorn. Sie haben nichts falsch gemacht. Bitte öffnen Sie Ihren Link erneut.
refusal_erased: Die Studienleitung hat diesen Test mit seinen Bewertungen und Antworten gelöscht.
refusal_preview: Diese Vorschau wurde durch eine neuere ersetzt, oder die Studie wurde geändert. Starten Sie in der Konsole eine neue.
refusal_return_code: Kein Test hat diesen Rückkehrcode. Bitte prüfen Sie ihn und versuchen Sie es erneut.
refusal_participant: Die Teilnahmekennung in diesem Link ist ungültig. Bitte öffnen Sie den erhaltenen Link.
refusal_locked: Dieser Teil des Tests ist beendet, daher wurde die Änderung nicht gespeichert. Laden Sie die Seite neu, um fortzufahren.
refusal_early: Ein früherer Schritt ist noch nicht abgeschlossen. Laden Sie die Seite neu, um dorthin zu gelangen.
refusal_conflict: Nicht gespeichert, weil dieser Durchgang in einem anderen Tab geändert wurde. Laden Sie neu, um jene Bewertungen zu sehen, oder drücken Sie die Schaltfläche erneut, um stattdessen diese zu speichern.
refusal_invalid: Nicht gespeichert. Jedes Hörbeispiel muss angehört und von 0 bis 100 bewertet werden.
refusal_storage: Nicht gespeichert, weil der Server im Moment nichts speichern kann. Bitte versuchen Sie es erneut.

status_unrated: nicht bewertet
status_loading: Hörbeispiele werden geladen … {percent} %
status_load_failed: Die Hörbeispiele konnten nicht geladen werden. Neuer Versuch …
status_ready: Die Hörbeispiele sind bereit.
status_missing: "Noch anzuhören und zu bewerten: {numbers}."
status_saving: Wird gespeichert …
status_saved: Gespeichert.
status_unsaved: Noch nicht gespeichert. Ihre Bewertungen bleiben in diesem Browser erhalten, und wir versuchen es weiter. Bitte lassen Sie die Seite geöffnet.
status_offline: Der Server ist nicht erreichbar. Nichts geht verloren, und wir versuchen es weiter.

general_welcome_text: |
  Vielen Dank für Ihre Teilnahme. Sie hören kurze Aufnahmen und beantworten Fragen zu ihrem Klang.

  Bitte benutzen Sie **Kopfhörer** in einem **ruhigen Raum**. Sie können jederzeit unterbrechen: Ihre Antworten werden
  laufend gespeichert, und derselbe Link führt Sie an Ihre Stelle zurück.
general_guidelines_text: |
  In jedem Durchgang hören Sie ein oder mehrere Hörbeispiele und beantworten die Frage oben auf der Seite. Hören Sie so
  oft Sie möchten, und beurteilen Sie nur, wonach gefragt wird.
general_refusal_invalid: Nicht gespeichert. Jedes Hörbeispiel muss gehört und jede Frage beantwortet sein.

sample: Hörbeispiel
transcript: Wortlaut
practice: Übung {number} von {total}
practice_note: zählt nicht
practice_done: Übung beenden
listen_whole: Hören Sie jedes Beispiel ganz.
listen_seconds: Hören Sie jedes Beispiel {seconds} s lang, ein kürzeres ganz.
questions_title: Zu diesem Teil
feedback_title: Zum Abschluss
comment_question: Möchten Sie uns noch etwas mitteilen?
trial_comment_question: Anmerkung zu diesem Durchgang
break_final_text: |
  Dieser Teil ist abgeschlossen und gespeichert. Gönnen Sie Ihren Ohren einige Minuten Ruhe.
ended_title: Der Test endet hier
ended_text: |
  Einige Durchgänge prüfen, ob genau zugehört wird, und zu viele davon wurden verfehlt. Vielen Dank für Ihre Zeit.

mushra_text: |
  Jedes nummerierte Hörbeispiel hat einen Regler. Vergleichen Sie die Beispiele miteinander und, falls vorhanden, mit der
  **Referenz**. Bewerten Sie dann jedes: Ein besseres bekommt eine höhere Bewertung.
together_question: Bewerten Sie die Qualität jedes Hörbeispiels.

rating_text: |
  Spielen Sie das Hörbeispiel ab und wählen Sie die Stufe, die es am besten beschreibt. Gibt es eine **Referenz**, hören Sie diese zuerst.
  Hat eine Seite mehrere Skalen, hören Sie für jede noch einmal und achten Sie nur auf das, wonach sie fragt.
rating_controls_text: |
  Drücken Sie die Schaltfläche eines Hörbeispiels, um es abzuspielen, und noch einmal, um anzuhalten. Drücken Sie dann auf Ihre Antwort.

  | Taste | Wirkung |
  |---|---|
  | `S` | Das Beispiel oder das nächste abspielen |
  | `R` | Die Referenz abspielen |
  | Ziffern | Diese Stufe wählen; bei mehreren Beispielen auf der Seite dieses Beispiel abspielen |
  | Pfeile | Die Antwort ändern |
  | `Eingabe` | Weiter, sobald Sie geantwortet haben |
scales_question: Hören Sie zu und bewerten Sie das Hörbeispiel auf jeder Skala.
mos_title: Qualität
mos_question: Wie gut ist die Qualität dieses Hörbeispiels?
dcr_title: Verschlechterung
dcr_question: Wie stark ist dieses Hörbeispiel gegenüber der Referenz verschlechtert?
dcr_labels: Sehr störend | Störend | Leicht störend | Hörbar, aber nicht störend | Nicht hörbar
p835_title: Sprache im Geräusch
sig_question: Achten Sie nur auf die Sprache. Wie klingt sie?
sig_labels: Sehr verzerrt | Ziemlich verzerrt | Etwas verzerrt | Leicht verzerrt | Nicht verzerrt
bak_question: Achten Sie nur auf den Hintergrund. Wie klingt er?
bak_labels: Sehr aufdringlich | Etwas aufdringlich | Bemerkbar, aber nicht aufdringlich | Kaum bemerkbar | Nicht bemerkbar
ovrl_question: Wie gut ist das Hörbeispiel insgesamt?

pair_text: |
  Jeder Durchgang hat zwei Hörbeispiele, **A** und **B**. Hören Sie beide und, falls vorhanden, die **Referenz**. Antworten
  Sie dann, auch wenn der Unterschied klein ist.
pair_controls_text: |
  Drücken Sie die Schaltfläche eines Hörbeispiels, um es abzuspielen, und noch einmal, um anzuhalten. Drücken Sie dann auf Ihre Antwort.

  | Taste | Wirkung |
  |---|---|
  | `A`, `B` | Dieses Beispiel abspielen |
  | `R` | Die Referenz abspielen |
  | Pfeile, `Leertaste` | Die Antwort wählen oder ändern |
  | `Eingabe` | Weiter, sobald Sie geantwortet haben |
pair_title: Präferenz
pair_question: Welches Hörbeispiel bevorzugen Sie?
pair_tie: Keine Präferenz
closer_question: Welches Hörbeispiel ist der Referenz näher?
closer_labels: B ist viel näher | B ist näher | B ist etwas näher | Etwa gleich | A ist etwas näher | A ist näher | A ist viel näher
cmos_title: Vergleich
cmos_question: Welches Hörbeispiel ist besser, und um wie viel?
cmos_labels: B ist viel besser | B ist besser | B ist etwas besser | Etwa gleich | A ist etwas besser | A ist besser | A ist viel besser

abx_text: |
  **A** und **B** sind zwei Fassungen einer Aufnahme, und **X** ist eine genaue Kopie einer der beiden. Wechseln Sie so oft Sie
  möchten zwischen den dreien und sagen Sie, welche X ist. Wenn Sie keinen Unterschied hören, raten Sie.
abx_controls_text: |
  Drücken Sie die Schaltfläche eines Hörbeispiels, um es abzuspielen, und noch einmal, um anzuhalten. Drücken Sie dann auf Ihre Antwort.

  | Taste | Wirkung |
  |---|---|
  | `A`, `B`, `X` | Dieses Beispiel abspielen |
  | Pfeile, `Leertaste` | Die Antwort wählen oder ändern |
  | `Eingabe` | Weiter, sobald Sie geantwortet haben |
abx_title: Unterscheiden
abx_question: Ist X gleich A oder gleich B?
abx_choice: X ist {sound}
abx_help: Wenn Sie keinen Unterschied hören, raten Sie.

bs1116_text: |
  Eines von **B** und **C** ist eine genaue Kopie der **Referenz**, das andere wurde bearbeitet. Der Unterschied kann sehr
  klein sein. Finden Sie das bearbeitete Beispiel und bewerten Sie, wie stark es abweicht. Das andere bekommt **5.0**.
bs1116_controls_text: |
  Drücken Sie die Schaltfläche eines Hörbeispiels, um es abzuspielen, und noch einmal, um anzuhalten. Nur der Regler des laufenden Beispiels lässt sich bewegen.
  Wo es eine Wellenform gibt, drücken Sie darauf, um zu springen, oder ziehen Sie darüber, um eine Schleife zu setzen.

  | Taste | Wirkung |
  |---|---|
  | `B`, `C` | Dieses Beispiel abspielen und zu seinem Regler gehen |
  | `R`, `A` | Die Referenz abspielen |
  | `Leertaste` | Anhalten oder abspielen |
  | Pfeile | Regler um 0.1 bewegen |
bs1116_title: Kleine Beeinträchtigungen
bs1116_question: Welches von B und C weicht von der Referenz ab, und wie stark?
bs1116_help: Bewerten Sie das abweichende Beispiel. Das andere bekommt 5.0.
impairment_labels: Sehr störend | Störend | Leicht störend | Wahrnehmbar, aber nicht störend | Nicht wahrnehmbar

status_unheard: "Bitte hören Sie zuerst: {sounds}."
status_listen_longer: "Bitte hören Sie länger: {sounds}."
status_unanswered: Bitte wählen Sie eine Antwort.
