#include "stats/partial/line_writer.h"

#include "output/output.h"

void line_put_word(writer *out, const char *text)
{
    g_string_append(out->line, out->line->len > 0 ? " " : "");
    g_string_append(out->line, text);
}

void line_put_number(writer *out, uint64_t value)
{
    g_string_append_printf(out->line, " %" G_GUINT64_FORMAT, value);
}

void line_put_dotted(writer *out, const char *group, const char *key)
{
    g_string_append_printf(out->line, " %s%s%s", group, *group != '\0' ? "." : "", key);
}

void line_put_name(writer *out, const uridoa_name *domain)
{
    char text[URIDOA_NAME_TEXT_SIZE];
    line_put_word(out, uridoa_name_format(domain, text));
}

void line_put_address(writer *out, const address *party)
{
    char text[ADDRESS_TEXT_SIZE];
    line_put_word(out, address_format(party, text));
}

void line_end(writer *out)
{
    g_string_append_c(out->line, '\n');
    g_checksum_update(out->digest, (const guchar *)out->line->str, (gssize)out->line->len);
    put_bytes(out->line->str, out->line->len);
    g_string_truncate(out->line, 0);
}

void line_end_with_count(writer *out, uint64_t count)
{
    if (count > 0) {
        line_put_number(out, count);
        line_end(out);
    }
    g_string_truncate(out->line, 0);
}

void line_put_text(writer *out, const char *text)
{
    g_autofree char *base64 = g_base64_encode((const guchar *)text, strlen(text));
    line_put_word(out, *text != '\0' ? base64 : "-");
}
