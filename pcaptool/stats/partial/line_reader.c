#include "stats/partial/line_reader.h"

#include "system/complain.h"

bool line_has_more(const reader *in)
{
    return in->at < in->end && !in->failed;
}

bool line_counts(const reader *in)
{
    return !in->failed && in->results != NULL;
}

token line_token(reader *in)
{
    const char *space = memchr(in->at, ' ', (size_t)(in->end - in->at));
    token next = {in->at, (size_t)((space != NULL ? space : in->end) - in->at)};
    in->at = space != NULL ? space + 1 : in->end;
    in->failed |= next.length == 0;
    return next;
}

bool token_is(token word, const char *text)
{
    return word.length == strlen(text) && memcmp(word.text, text, word.length) == 0;
}

bool token_is_dotted(token word, const char *group, const char *key)
{
    size_t length = strlen(group);
    if (length == 0) {
        return token_is(word, key);
    }
    return word.length > length && memcmp(word.text, group, length) == 0 &&
           word.text[length] == '.' &&
           token_is((token){word.text + length + 1, word.length - length - 1}, key);
}

uint64_t line_number(reader *in, uint64_t most)
{
    token digits = line_token(in);
    uint64_t value = 0;
    for (size_t at = 0; at < digits.length; at++) {
        in->failed |= !g_ascii_isdigit(digits.text[at]) ||
                      __builtin_mul_overflow(value, 10, &value) ||
                      __builtin_add_overflow(value, digits.text[at] - '0', &value);
    }
    in->failed |= value > most;
    return in->failed ? 0 : value;
}

size_t line_choice(reader *in, const char *const *keys, size_t count)
{
    token key = line_token(in);
    for (size_t at = 0; at < count; at++) {
        if (token_is(key, keys[at])) {
            return at;
        }
    }
    in->failed = true;
    return 0;
}

void line_name(reader *in, uridoa_name *name)
{
    token text = line_token(in);
    uridoa_error error;
    in->failed |= !uridoa_name_parse(name, text.text, text.length, NULL, &error);
}

address line_address(reader *in)
{
    token text = line_token(in);
    g_autofree char *copy = g_strndup(text.text, text.length);
    address host = {{0}};
    in->failed |= !address_parse(&host, copy);
    return host;
}

uridoa_finding line_finding(reader *in)
{
    token text = line_token(in);
    g_autofree char *code = g_strndup(text.text, text.length);
    uridoa_finding finding = 0;
    in->failed |= !uridoa_finding_parse(code, &finding);
    return finding;
}

bool line_accept(reader *in, const char *text)
{
    reader ahead = *in;
    if (!line_has_more(in) || !token_is(line_token(&ahead), text)) {
        return false;
    }
    *in = ahead;
    return true;
}

char *line_text(reader *in)
{
    token base64 = line_token(in);
    int state = 0;
    guint saved = 0;
    g_autofree uint8_t *text = g_malloc(base64.length + 3);
    return make_safe((const char *)text,
                     g_base64_decode_step(base64.text, base64.length, text, &state, &saved));
}
