#include "base/words.h"

#include "base/stamp.h"

#include <glib.h>
#include <string.h>
#include <uridoa/registry.h>

G_GNUC_PRINTF(1, 2) static phrase say(const char *format, ...)
{
    phrase words;
    va_list arguments;
    va_start(arguments, format);
    g_vsnprintf(words.text, sizeof words.text, format, arguments);
    va_end(arguments);
    return words;
}

phrase say_number(uint64_t number)
{
    if (number < 1000) {
        return say("%u", (unsigned)number);
    }
    return say("%s,%03u", say_number(number / 1000).text, (unsigned)(number % 1000));
}

phrase say_count(uint64_t number, const char *noun)
{
    if (number != 1 && g_str_has_suffix(noun, "y")) {
        return say("%s %.*sies", say_number(number).text, (int)strlen(noun) - 1, noun);
    }
    return say("%s %s%s", say_number(number).text, noun, number == 1 ? "" : "s");
}

phrase say_percent(uint64_t part, uint64_t whole)
{
    double percent = whole > 0 ? 100.0 * (double)part / (double)whole : 0;
    if (part > 0 && percent < 1) {
        return say("<1%%");
    }
    return part < whole && percent > 99 ? say(">99%%") : say("%.0f%%", percent);
}

phrase say_duration(uint64_t microseconds)
{
    static const struct {
        double size;
        double below; /* how many of it, before the next unit takes over */
        const char *name;
    } units[] = {{1e3, 1000, "ms"}, {1e6, 120, "s"}, {60e6, 120, "min"}, {3600e6, 48, "h"}};
    for (size_t row = 0; row < G_N_ELEMENTS(units); row++) {
        double amount = (double)microseconds / units[row].size;
        if (amount + 0.5 < units[row].below) {
            return say("%.3g %s", amount, units[row].name);
        }
    }
    return say("%.0f days", (double)microseconds / 86400e6);
}

phrase say_time(uint64_t time)
{
    char text[TIME_TEXT_SIZE];
    time_format(time, text);
    return say("%.10s %.8s", text, text + strlen("0000-00-00T"));
}

phrase say_class(uint16_t rr_class)
{
    char spare[URIDOA_MNEMONIC_SIZE];
    return say("%s", uridoa_class_name(rr_class, spare));
}

phrase say_type(uint16_t type)
{
    char spare[URIDOA_MNEMONIC_SIZE];
    return say("%s", uridoa_type_name(type, spare));
}

phrase say_severities(const uint64_t counts[URIDOA_SEVERITY_COUNT])
{
    return say("%s, %s and %s", say_count(counts[URIDOA_ERROR], "error").text,
               say_count(counts[URIDOA_WARNING], "warning").text,
               say_count(counts[URIDOA_NOTE], "note").text);
}

char *say_codes(uridoa_finding_set findings, const char *separator)
{
    GString *codes = g_string_new(NULL);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        g_string_append(codes, uridoa_finding_describe(finding)->code);
        g_string_append(codes, !uridoa_finding_set_is_empty(&findings) ? separator : "");
    }
    return g_string_free(codes, FALSE);
}

void findings_by_severity(uridoa_finding order[URIDOA_FINDING_COUNT])
{
    for (int severity = URIDOA_ERROR; severity >= URIDOA_NOTE; severity--) {
        for (unsigned at = 0; at < URIDOA_FINDING_COUNT; at++) {
            /* What befell clients comes before what might. */
            uridoa_finding finding = (URIDOA_DISCOVERY_FAILED + at) % URIDOA_FINDING_COUNT;
            if ((int)uridoa_finding_describe(finding)->severity == severity) {
                *order++ = finding;
            }
        }
    }
}

phrase say_address(const address *host)
{
    phrase words;
    address_format(host, words.text);
    return words;
}

phrase say_endpoint(const address *host, uint16_t port)
{
    return say(address_is_ipv4(host) ? "%s:%u" : "[%s]:%u", say_address(host).text, port);
}
