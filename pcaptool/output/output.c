#include "output/output.h"

#include "base/complain.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { BUFFER_SIZE = 128 * 1024 };

static struct {
    char bytes[BUFFER_SIZE];
    size_t size;
    int error;
    bool terminal;
    bool colour;
} out;

void output_open(void)
{
    const char *no_colour = g_getenv("NO_COLOR");
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    out.terminal = isatty(STDOUT_FILENO);
    out.colour = out.terminal && (no_colour == NULL || *no_colour == '\0') &&
                 g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

bool output_flush(void)
{
    if (out.terminal && out.size > 0) {
        show_progress(NULL);
    }
    for (size_t done = 0; done < out.size && out.error == 0;) {
        ssize_t written = write(STDOUT_FILENO, out.bytes + done, out.size - done);
        if (written >= 0) {
            done += (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            out.error = errno;
        }
    }
    out.size = 0;
    return out.error == 0;
}

bool output_close(void)
{
    if (output_flush() || out.error == EPIPE) {
        return true;
    }
    complain("standard output: %s", g_strerror(out.error));
    return false;
}

bool output_is_unicode(void)
{
    return g_get_charset(NULL);
}

void put_bytes(const char *bytes, size_t size)
{
    while (size > 0) {
        if (out.size == BUFFER_SIZE) {
            output_flush();
        }
        size_t part = MIN(size, BUFFER_SIZE - out.size);
        memcpy(out.bytes + out.size, bytes, part);
        out.size += part;
        bytes += part;
        size -= part;
    }
}

void put(const char *text)
{
    put_bytes(text, strlen(text));
}

void put_number(uint64_t number)
{
    char digits[sizeof "18446744073709551615"];
    char *start = digits + sizeof digits;
    do {
        *--start = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    put_bytes(start, (size_t)(digits + sizeof digits - start));
}

void put_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    put(text);
}

void put_styled(style look, const char *text)
{
    static const char *const codes[] = {
        [STYLE_HEADING] = "1", [STYLE_FAINT] = "2",    [STYLE_GOOD] = "32",
        [STYLE_NOTE] = "36",   [STYLE_WARNING] = "33", [STYLE_ERROR] = "1;31",
    };
    if (out.colour && look != STYLE_PLAIN && *text != '\0') {
        put_format("\033[%sm%s\033[0m", codes[look], text);
    } else {
        put(text);
    }
}

size_t text_width(const char *text)
{
    size_t width = 0;
    for (; *text != '\0'; text = g_utf8_next_char(text)) {
        gunichar character = g_utf8_get_char(text);
        width += g_unichar_iszerowidth(character) ? 0 : 1 + (size_t)g_unichar_iswide(character);
    }
    return width;
}

GStrv text_wrap(const char *text, size_t width)
{
    g_auto(GStrv) words = g_strsplit(text, " ", 0);
    g_autoptr(GString) lines = g_string_new(NULL);
    size_t column = 0;
    for (char **word = words; *word != NULL; word++) {
        size_t length = text_width(*word);
        if (word != words) {
            bool fits = column + 1 + length <= width;
            g_string_append_c(lines, fits ? ' ' : '\n');
            column = fits ? column + 1 : 0;
        }
        g_string_append(lines, *word);
        column += length;
    }
    return g_strsplit(lines->str, "\n", 0);
}

void put_wrapped(size_t indent, const char *text)
{
    g_auto(GStrv) lines = text_wrap(text, LINE_WIDTH - indent);
    for (char **line = lines; *line != NULL; line++) {
        put_format("%*s%s\n", line == lines ? 0 : (int)indent, "", *line);
    }
}
