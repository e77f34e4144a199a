"""The countries that a billing address can lie in."""

from functools import cache

from babel import Locale

# Unicode's list also has unions, test codes and places without an ISO 3166 code of their own.
_NOT_COUNTRIES = {
    "AC",
    "CP",
    "CQ",
    "DG",
    "EA",
    "EU",
    "EZ",
    "IC",
    "QO",
    "TA",
    "UN",
    "XA",
    "XB",
    "ZZ",
}
# What older addresses have before the postal code, as in A-6832.
_POSTAL_LETTERS = {"A": "AT", "D": "DE", "F": "FR", "FL": "LI", "I": "IT"}


@cache
def country_names(language: str) -> dict[str, str]:
    """Names by two-letter code, in the order of the names."""
    territories = Locale.parse(language, sep="-").territories.items()
    countries = {code: name for code, name in territories if code.isalpha()}
    return {
        code: countries[code]
        for code in sorted(countries.keys() - _NOT_COUNTRIES, key=countries.__getitem__)
    }


def country_code(letters: str) -> str | None:
    code = _POSTAL_LETTERS.get(letters.upper(), letters.upper())
    return code if code in country_names("en") else None
