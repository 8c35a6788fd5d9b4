/* The members of a JSON object that is written as it comes. A listing may have billions of objects,
 * which Jansson would have to build first. Each member begins with its comma. */
#ifndef OUTPUT_NDJSON_H
#define OUTPUT_NDJSON_H

#include "output/output.h"

/* Every string here is safe text already, so only these two need an escape. */
static inline void put_string(const char *text)
{
    put("\"");
    for (size_t plain = strcspn(text, "\"\\"); text[plain] != '\0';
         plain = 1 + strcspn(text + 1, "\"\\")) {
        put_bytes(text, plain);
        put("\\");
        text += plain;
    }
    put(text);
    put("\"");
}

static inline void put_key(const char *key)
{
    put(",\"");
    put(key);
    put("\":");
}

static inline void put_text_member(const char *key, const char *text)
{
    put_key(key);
    put_string(text);
}

static inline void put_number_member(const char *key, uint64_t number)
{
    put_key(key);
    put_number(number);
}

static inline void put_time_member(const char *key, uint64_t time)
{
    put_key(key);
    put("\"");
    put_time(time);
    put("\"");
}

/* For a word that needs no escape. */
static inline void put_word_member(const char *key, const char *word)
{
    put_key(key);
    put("\"");
    put(word);
    put("\"");
}

#endif
