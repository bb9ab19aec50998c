"""What an imported study says where webMUSHRA has no text. Our defaults speak of separation or speech."""

_WORDS = {
    "en": {
        "title": "Basic audio quality",
        "any_title": "Listening",
        "part": "Part {}",
        "mushra": "Rate each sound against the reference.",
        "rating": "Listen, and give your rating.",
        "pair": "Which of the two sounds is the reference?",
        "guidelines": "On each page, listen to the reference and to every sound, as often as you like. "
        "Then rate each sound against the reference, from 0 to 100. One of the sounds is the reference "
        "itself.",
    },
    "de": {
        "title": "Audioqualität",
        "any_title": "Hören",
        "part": "Teil {}",
        "mushra": "Bewerten Sie jeden Klang im Vergleich zur Referenz.",
        "rating": "Hören Sie zu und geben Sie Ihre Bewertung ab.",
        "pair": "Welcher der beiden Klänge ist die Referenz?",
        "guidelines": "Hören Sie auf jeder Seite die Referenz und alle Klänge, so oft Sie möchten. "
        "Bewerten Sie dann jeden Klang im Vergleich zur Referenz, von 0 bis 100. Einer der Klänge ist die "
        "Referenz selbst.",
    },
    "fr": {
        "title": "Qualité audio de base",
        "any_title": "Écoute",
        "part": "Partie {}",
        "mushra": "Notez chaque son par rapport à la référence.",
        "rating": "Écoutez, puis donnez votre note.",
        "pair": "Lequel des deux sons est la référence ?",
        "guidelines": "Sur chaque page, écoutez la référence et tous les sons, à volonté. Notez ensuite "
        "chaque son par rapport à la référence, de 0 à 100. L’un des sons est la référence elle-même.",
    },
}


def words_in(language: str) -> dict[str, str]:
    """By key; a method's name gives its question."""
    return _WORDS.get(language, _WORDS["en"])
