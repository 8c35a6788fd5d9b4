#include "output/csv.h"

#include "output/output.h"

static bool begins_formula(char character)
{
    return character == '=' || character == '+' || character == '-' || character == '@';
}

static bool is_passed_over(char character)
{
    return character == ' ' || character == '"';
}

/* A leading apostrophe marks a cell as text. Where the list separator is a semicolon, a
 * spreadsheet begins a new cell after each one, so a formula's sign there is written as \DDD. */
void put_cell(const char *text)
{
    const char *first = text;
    while (is_passed_over(*first)) {
        first++;
    }
    put("\"");
    if (begins_formula(*first)) {
        put("'");
    }
    for (bool after_semicolon = false;; text++) {
        size_t plain = after_semicolon ? 0 : strcspn(text, ";\"");
        put_bytes(text, plain);
        text += plain;
        if (*text == '\0') {
            break;
        }
        if (after_semicolon && begins_formula(*text)) {
            put_format("\\%03d", *text);
        } else {
            put_bytes(*text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
        }
        after_semicolon = *text == ';' || (after_semicolon && is_passed_over(*text));
    }
    put("\"");
}
