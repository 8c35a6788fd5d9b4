#include "output/output.h"

#include "base/complain.h"
#include "base/stamp.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    BUFFER_SIZE = 128 * 1024,
    DEFAULT_WIDTH = 100,
    WIDTH_LEAST = 40,
    WIDTH_MOST = 1000,
    TEXT_WIDTH_LEAST = 16
};

static struct {
    char bytes[BUFFER_SIZE];
    size_t size;
    size_t copy_start; /* SIZE_MAX once a flush has taken it */
    size_t width;      /* 0 if none is known */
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
    struct winsize window;
    const char *columns = g_getenv("COLUMNS");
    if (out.terminal && ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0) {
        out.width = window.ws_col;
    } else if (columns != NULL) {
        out.width = g_ascii_strtoull(columns, NULL, 10);
    }
}

size_t output_width(void)
{
    return out.width > 0 ? CLAMP(out.width, WIDTH_LEAST, WIDTH_MOST) : DEFAULT_WIDTH;
}

bool output_is_fitted(void)
{
    return out.width > 0;
}

void output_begin_copy(void)
{
    out.copy_start = out.size;
}

const char *output_end_copy(size_t *size)
{
    *size = out.size - MIN(out.copy_start, out.size);
    return out.copy_start != SIZE_MAX ? out.bytes + out.copy_start : NULL;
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
    out.copy_start = SIZE_MAX;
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

static void put_in_parts(const char *bytes, size_t size)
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

void put_bytes(const char *bytes, size_t size)
{
    if (size <= BUFFER_SIZE - out.size) {
        memcpy(out.bytes + out.size, bytes, size);
        out.size += size;
    } else {
        put_in_parts(bytes, size);
    }
}

void put_address(const address *host)
{
    char text[ADDRESS_TEXT_SIZE];
    put(address_format(host, text));
}

/* Most times that follow one another are in the same second. */
void put_time(uint64_t time)
{
    enum { FRACTION_END = TIME_TEXT_SIZE - 2, FRACTION_DIGITS = 9 };
    static char text[TIME_TEXT_SIZE];
    static uint64_t second = UINT64_MAX;
    if (second != time / SECOND) {
        second = time / SECOND;
        time_format(time, text);
    }
    uint32_t fraction = (uint32_t)(time % SECOND);
    for (int digit = 1; digit <= FRACTION_DIGITS; digit++, fraction /= 10) {
        text[FRACTION_END - digit] = (char)('0' + fraction % 10);
    }
    put_bytes(text, TIME_TEXT_SIZE - 1);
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
        /* A word that is longer than a line is broken only where the terminal would break it
         * anyway. */
        for (const char *at = *word; *at != '\0'; at = g_utf8_next_char(at)) {
            g_autofree char *character = g_strndup(at, (size_t)(g_utf8_next_char(at) - at));
            if (output_is_fitted() && column + text_width(character) > width) {
                g_string_append_c(lines, '\n');
                column = 0;
            }
            g_string_append(lines, character);
            column += text_width(character);
        }
    }
    return g_strsplit(lines->str, "\n", 0);
}

static void put_lines(size_t indent, style look, const char *text)
{
    g_auto(GStrv) lines = text_wrap(text, MAX(output_width(), indent + TEXT_WIDTH_LEAST) - indent);
    for (char **line = lines; *line != NULL; line++) {
        put_format("%*s", line == lines ? 0 : (int)indent, "");
        put_styled(look, *line);
        put("\n");
    }
    put(*lines == NULL ? "\n" : "");
}

void put_wrapped(size_t indent, const char *text)
{
    put_lines(indent, STYLE_PLAIN, text);
}

void put_fitted(size_t indent, style look, const char *text)
{
    if (output_is_fitted()) {
        put_lines(indent, look, text);
    } else {
        put_styled(look, text);
        put("\n");
    }
}
