# The subject's pages in French, translated from en.yaml by a language model.
default_title: Test d’écoute
skip: Aller au contenu
continue: Continuer
close: Fermer
progress: Progression
progress_count: "Essais terminés : {done} sur {total}"
preview: Ceci est un aperçu. Vos notes ne sont pas conservées.
no_script: Ce test nécessite JavaScript. Veuillez l’activer puis recharger la page.

welcome_text: |
  Merci de votre participation. Vous allez écouter de courts enregistrements et noter leur fidélité à une référence.

  Utilisez un **casque** dans une **pièce calme**. Vous pouvez vous arrêter à tout moment : vos notes sont enregistrées
  au fur et à mesure, et le même lien vous ramène là où vous en étiez.
welcome_parts: Parties
welcome_trials: Essais
welcome_minutes: Minutes environ
start: Commencer
welcome_back: Bon retour. Vous reprenez là où vous en étiez.
new_subject: Commencer un nouveau test pour une autre personne
welcome_download: Téléchargement
megabytes: "{number} Mo"
old_browser: Ce navigateur est trop ancien pour le test. Ouvrez le lien dans Chrome ou Edge 105, Firefox 121, Safari 16.4, ou une version plus récente.
returning_title: Est-ce votre test ?
returning_text: Un test a été commencé dans ce navigateur, avec le code {code}. Ne le poursuivez que s’il est le vôtre.
returning_mine: Poursuivre mon test
way_back_title: Pour revenir
way_back: "Si ce navigateur vous oublie, ou si vous changez d’appareil, ouvrez le lien du test et saisissez ce code de retour. Notez-le et gardez-le pour vous :"
return_title: J’ai déjà commencé
return_code: Votre code de retour
return_help: Il figurait au bas des pages du test. Sinon, demandez à la personne responsable de l’étude un lien pour reprendre votre test.

consent_title: Consentement
consent_text: |
  Ce test enregistre vos notes, vos réponses à ses questions, la durée de chaque essai et le nombre d’écoutes de chaque
  son. Ces données sont conservées sous un code généré, avec l’identifiant de participant de votre lien s’il en contient un. Votre adresse IP n’est pas enregistrée.

  Les résultats pourront être publiés sous une forme qui ne permet pas de vous identifier. La participation est libre. Vous pouvez
  arrêter à tout moment et faire effacer vos données en donnant à la personne responsable votre code, indiqué au bas de chaque page.
consent_agree: J’ai lu ce texte et j’accepte de participer.
consent_needed: Cochez la case pour participer, ou fermez cette page.
subject_code: "Votre code : {code}"

questionnaire_title: À propos de vous
optional: facultatif
answer_needed: Veuillez répondre à cette question.
answer_number: Veuillez saisir un nombre.
answer_low: Le plus petit nombre admis est {limit}.
answer_high: Le plus grand nombre admis est {limit}.
answer_long: Veuillez ne pas dépasser {limit} caractères.

guidelines_title: Consignes
guidelines_text: |
  À chaque essai, vous entendez une **référence** : le son cible seul. Lorsqu’un **mélange** est proposé, il fait entendre
  la cible parmi les autres sources. Les sons numérotés sont des versions de la cible, que vous notez de 0 à 100.

  - Chaque partie du test pose une seule question. Ne notez que cet aspect.
  - Chaque partie commence par un entraînement. Écoutez-y de nombreux sons pour connaître les meilleurs et les pires.
  - L’un des sons numérotés est la référence elle-même : au moins un son mérite donc **100**.
  - Utilisez toute l’échelle : le pire son de toute la partie mérite **0**.
  - Gardez la même exigence d’un essai à l’autre : un meilleur son reçoit une meilleure note. Vous pouvez revenir en arrière dans une partie.
  - Écoutez autant que vous le souhaitez, et mettez un passage en boucle pour comparer les détails. Il n’y a pas de mauvaise réponse.
controls_title: Commandes
controls_text: |
  Appuyez sur le bouton d’un son pour l’écouter, et à nouveau pour le mettre en pause. Seul le curseur du son en cours de lecture se déplace.
  S’il y a une forme d’onde, appuyez dessus pour vous y déplacer, ou faites glisser pour mettre un passage en boucle.

  | Touche | Action |
  |---|---|
  | `1` à `9`, `0` | Écouter ce son et aller à son curseur |
  | `N`, `P` | Son suivant ou précédent |
  | `R`, `M` | Référence ou mélange |
  | `Espace` | Pause ou lecture |
  | Flèches, `Page préc.`, `Page suiv.` | Déplacer un curseur d’un cran ou d’un dixième |
  | `Début`, `Fin` | Donner la note la plus basse ou la plus haute |

volume_title: Réglez le volume
volume_text: |
  Mettez votre casque et **baissez** le volume de votre appareil. Lancez le son, puis montez le volume jusqu’à un niveau
  confortable. Gardez ce volume pendant tout le test.

headphones_title: Vérification du casque
headphones_huggins_text: |
  À chaque tour, vous entendez trois bruits. L’un d’eux cache une **note faible**. Lequel ?
headphones_antiphase_text: |
  À chaque tour, vous entendez trois sons. Lequel est le **plus faible** ?
headphones_round: Tour {number}
headphones_choices: Premier | Deuxième | Troisième
headphones_retry: Ces réponses évoquent des haut-parleurs ou un son mono. Mettez un casque, désactivez les effets sonores et réessayez une fois.

part: Partie {number} sur {total}
training_title: Entraînement
training_text: |
  Écoutez ces sons en gardant la question à l’esprit, pour en connaître l’éventail. Rien n’est noté sur cette page.
training_done: Commencer à noter
item: Extrait {number}
trial: Essai {number} sur {total}
trials: Essais de cette partie
previous: Précédent
next: Suivant
finish: Terminer
play: Lecture
pause: Pause
reference: Référence
mixture: Mélange
sound: Son {number}
rating_of: Note du son {number}
slider_help: Écoutez un son pour déplacer son curseur.
position: Position
loop_start: Début de la boucle
loop_end: Fin de la boucle
loop_reset: Tout l’extrait
top_title: Aucun son n’a {top}
top_text: |
  L’un de ces sons est la référence elle-même : au moins un son devrait être noté {top}.
top_review: Réécouter
top_continue: Garder mes notes

break_title: Faites une pause
break_text: |
  Cette partie est terminée et enregistrée. Reposez vos oreilles quelques minutes. Si vous continuez, ses notes ne pourront plus être modifiées.
break_back: Revoir cette partie
elsewhere: "Pour continuer sur un autre appareil, ouvrez ce lien privé :"

thanks_title: Merci
thanks_text: |
  Le test est terminé et toutes vos notes sont enregistrées.
completion_code: Votre code de fin d’étude
return: Retourner au site de l’étude

scale: Mauvais | Médiocre | Assez bon | Bon | Excellent
overall_title: Qualité globale
overall_question: Notez la qualité globale de chaque son par rapport à la référence.
overall_hint: Tenez compte de chaque différence, selon la gêne qu’elle vous cause.
target_title: Préservation de la cible
target_question: Notez à quel point chaque son préserve la source cible.
target_hint: Une partie de la cible est-elle absente, étouffée ou altérée ? Ignorez les autres sources et les bruits ajoutés.
interference_title: Suppression des autres sources
interference_question: Notez à quel point chaque son supprime les autres sources.
interference_hint: 100 signifie qu’aucune autre source n’est audible. Ignorez les altérations de la cible et les bruits ajoutés.
artifacts_title: Absence de bruit artificiel
artifacts_question: Notez à quel point chaque son est exempt de bruit artificiel ajouté.
artifacts_hint: Guettez les gargouillis, gazouillis ou bruits métalliques absents du mélange. 100 signifie qu’il n’y en a aucun.

refusal_title: Le test ne peut pas continuer
refusal_closed: Cette étude est close. Tous les essais que vous avez terminés sont enregistrés.
refusal_paused: Cette étude n’est pas ouverte pour le moment. Revenez plus tard ; rien n’est perdu.
refusal_full: Cette étude a déjà assez de participants. Merci de votre intérêt.
refusal_busy: Trop de personnes commencent en même temps. Réessayez dans une minute.
refusal_personal: Cette étude nécessite votre lien personnel. Demandez-le à la personne responsable.
refusal_stranger: Ce navigateur ne connaît pas le test auquel appartient cette page. Ouvrez le lien que vous avez reçu, en autorisant les cookies, ou saisissez votre code de retour.
refusal_cookies: Ce navigateur bloque les cookies, or le test en a besoin pour vous reconnaître d’une page à l’autre. Autorisez-les pour ce site, puis rouvrez votre lien.
refusal_restarted: Le test a été modifié après que vous l’avez commencé, il faut donc le reprendre au début. Vous n’y êtes pour rien. Veuillez rouvrir votre lien.
refusal_erased: La personne responsable de l’étude a effacé ce test, avec ses notes et ses réponses.
refusal_preview: Cet aperçu a été remplacé par un autre, ou l’étude a été modifiée. Lancez-en un nouveau depuis la console.
refusal_return_code: Aucun test n’a ce code de retour. Vérifiez-le et réessayez.
refusal_participant: L’identifiant de participant de ce lien n’est pas valide. Ouvrez le lien que vous avez reçu.
refusal_locked: Cette partie du test est terminée ; cette modification n’a donc pas été enregistrée. Rechargez la page pour continuer.
refusal_early: Une étape précédente n’est pas terminée. Rechargez la page pour y aller.
refusal_conflict: Non enregistré, car cet essai a été modifié dans un autre onglet. Rechargez pour voir ces notes, ou appuyez de nouveau sur le bouton pour enregistrer celles-ci à la place.
refusal_invalid: Non enregistré. Chaque son doit être écouté et noté de 0 à 100.
refusal_storage: Non enregistré, car le serveur ne peut rien stocker pour le moment. Veuillez réessayer.

status_unrated: non noté
status_loading: Chargement des sons… {percent} %
status_load_failed: Les sons n’ont pas pu être chargés. Nouvelle tentative…
status_ready: Les sons sont prêts.
status_missing: "Reste à écouter et à noter : {numbers}."
status_saving: Enregistrement…
status_saved: Enregistré.
status_unsaved: Pas encore enregistré. Vos notes sont gardées dans ce navigateur et nous réessayons. Laissez cette page ouverte.
status_offline: Le serveur est injoignable. Rien n’est perdu et nous réessayons.

general_welcome_text: |
  Merci de votre participation. Vous allez écouter de courts enregistrements et répondre à des questions sur leur son.

  Utilisez un **casque** dans une **pièce calme**. Vous pouvez vous arrêter à tout moment : vos réponses sont enregistrées
  au fur et à mesure, et le même lien vous ramène là où vous en étiez.
general_guidelines_text: |
  À chaque essai, vous écoutez un ou plusieurs sons, puis vous répondez à la question en haut de la page. Écoutez autant
  de fois que vous le souhaitez, et ne jugez que ce qui est demandé.
general_refusal_invalid: Non enregistré. Il faut écouter chaque son et répondre à chaque question.

sample: Son
transcript: Transcription
practice: Exercice {number} sur {total}
practice_note: ne compte pas
practice_done: Terminer les exercices
listen_whole: Écoutez chaque son en entier.
listen_seconds: Écoutez chaque son pendant {seconds} s, ou en entier s’il est plus court.
questions_title: À propos de cette partie
feedback_title: Avant de partir
comment_question: Souhaitez-vous nous dire quelque chose ?
trial_comment_question: Commentaire sur cet essai
break_final_text: |
  Cette partie est terminée et enregistrée. Reposez vos oreilles quelques minutes.
ended_title: Le test s’arrête ici
ended_text: |
  Certains essais vérifient que l’écoute est attentive, et trop d’entre eux ont été manqués. Merci pour votre temps.

mushra_text: |
  Chaque son numéroté a un curseur. Comparez les sons entre eux, et à la **référence** s’il y en a une.
  Notez ensuite chaque son : un meilleur son reçoit une note plus haute.
together_question: Notez la qualité de chaque son.

rating_text: |
  Écoutez le son, puis choisissez la catégorie qui le décrit le mieux. S’il y a une **référence**, écoutez-la d’abord.
  Si la page a plusieurs échelles, réécoutez pour chacune, en ne prêtant attention qu’à ce qu’elle demande.
rating_controls_text: |
  Appuyez sur le bouton d’un son pour l’écouter, et à nouveau pour le mettre en pause. Appuyez ensuite sur votre réponse.

  | Touche | Action |
  |---|---|
  | `S` | Écouter le son, ou le suivant |
  | `R` | Écouter la référence |
  | Chiffres | Choisir cette catégorie ; si la page a plusieurs sons, écouter ce son |
  | Flèches | Changer de réponse |
  | `Entrée` | Continuer, une fois la réponse donnée |
scales_question: Écoutez le son, et notez-le sur chaque échelle.
mos_title: Qualité
mos_question: Quelle est la qualité de ce son ?
dcr_title: Dégradation
dcr_question: À quel point ce son est-il dégradé par rapport à la référence ?
dcr_labels: Très gênant | Gênant | Légèrement gênant | Audible, mais pas gênant | Inaudible
p835_title: Parole dans le bruit
sig_question: Ne prêtez attention qu’à la parole. Comment est-elle ?
sig_labels: Très déformée | Assez déformée | Quelque peu déformée | Légèrement déformée | Pas déformée
bak_question: Ne prêtez attention qu’au bruit de fond. Comment est-il ?
bak_labels: Très gênant | Quelque peu gênant | Perceptible, mais pas gênant | À peine perceptible | Imperceptible
ovrl_question: Quelle est la qualité du son dans son ensemble ?

pair_text: |
  Chaque essai a deux sons, **A** et **B**. Écoutez les deux, et la **référence** s’il y en a une. Donnez ensuite votre
  réponse, même si la différence est faible.
pair_controls_text: |
  Appuyez sur le bouton d’un son pour l’écouter, et à nouveau pour le mettre en pause. Appuyez ensuite sur votre réponse.

  | Touche | Action |
  |---|---|
  | `A`, `B` | Écouter ce son |
  | `R` | Écouter la référence |
  | Flèches, `Espace` | Choisir une réponse ou en changer |
  | `Entrée` | Continuer, une fois la réponse donnée |
pair_title: Préférence
pair_question: Quel son préférez-vous ?
pair_tie: Pas de préférence
closer_question: Quel son est le plus proche de la référence ?
closer_labels: B est bien plus proche | B est plus proche | B est un peu plus proche | À peu près pareil | A est un peu plus proche | A est plus proche | A est bien plus proche
cmos_title: Comparaison
cmos_question: Quel son est le meilleur, et de combien ?
cmos_labels: B est bien meilleur | B est meilleur | B est un peu meilleur | À peu près pareil | A est un peu meilleur | A est meilleur | A est bien meilleur

abx_text: |
  **A** et **B** sont deux versions d’un enregistrement, et **X** est la copie exacte de l’une d’elles. Passez de l’un à l’autre
  autant que vous le souhaitez, et dites lequel est X. Si vous ne savez pas, répondez au hasard.
abx_controls_text: |
  Appuyez sur le bouton d’un son pour l’écouter, et à nouveau pour le mettre en pause. Appuyez ensuite sur votre réponse.

  | Touche | Action |
  |---|---|
  | `A`, `B`, `X` | Écouter ce son |
  | Flèches, `Espace` | Choisir une réponse ou en changer |
  | `Entrée` | Continuer, une fois la réponse donnée |
abx_title: Distinguer des sons
abx_question: X est-il identique à A ou à B ?
abx_choice: X est {sound}
abx_help: Si vous ne savez pas, répondez au hasard.

bs1116_text: |
  L’un des sons **B** et **C** est la copie exacte de la **référence**, et l’autre a été traité. La différence peut être très
  faible. Trouvez le son traité, et notez à quel point il diffère. L’autre reçoit **5.0**.
bs1116_controls_text: |
  Appuyez sur le bouton d’un son pour l’écouter, et à nouveau pour le mettre en pause. Seul le curseur du son en cours de lecture se déplace.
  S’il y a une forme d’onde, appuyez dessus pour vous y déplacer, ou faites glisser pour mettre un passage en boucle.

  | Touche | Action |
  |---|---|
  | `B`, `C` | Écouter ce son et aller à son curseur |
  | `R`, `A` | Écouter la référence |
  | `Espace` | Pause ou lecture |
  | Flèches | Déplacer un curseur de 0.1 |
bs1116_title: Faibles dégradations
bs1116_question: Lequel de B et C diffère de la référence, et à quel point ?
bs1116_help: Notez celui qui diffère. L’autre reçoit 5.0.
impairment_labels: Très gênant | Gênant | Légèrement gênant | Perceptible, mais pas gênant | Imperceptible

status_unheard: "Écoutez d’abord : {sounds}."
status_listen_longer: "Écoutez plus longtemps : {sounds}."
status_unanswered: Veuillez choisir une réponse.
