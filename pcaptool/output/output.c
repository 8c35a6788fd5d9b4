#include "output/output.h"

#include "base/stamp.h"
#include "system/complain.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {

    DEFAULT_WIDTH = 100,
    WIDTH_LEAST = 40,
    WIDTH_MOST = 1000,
    TEXT_WIDTH_LEAST = 16
};

struct output_buffer output_buffer;

static struct {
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
        out.width = (size_t)g_ascii_strtoull(columns, NULL, 10);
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
    out.copy_start = output_buffer.size;
}

const char *output_end_copy(size_t *size)
{
    *size = output_buffer.size - MIN(out.copy_start, output_buffer.size);
    return out.copy_start != SIZE_MAX ? output_buffer.bytes + out.copy_start : NULL;
}

bool output_flush(void)
{
    if (out.terminal && output_buffer.size > 0) {
        show_progress(NULL);
    }
    for (size_t done = 0; done < output_buffer.size && out.error == 0;) {
        ssize_t written =
            write(STDOUT_FILENO, output_buffer.bytes + done, output_buffer.size - done);
        if (written >= 0) {
            done += (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            out.error = errno;
        }
    }
    output_buffer.size = 0;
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

void put_in_parts(const char *bytes, size_t size)
{
    while (size > 0) {
        if (output_buffer.size == OUTPUT_BUFFER_SIZE) {
            output_flush();
        }
        size_t part = MIN(size, OUTPUT_BUFFER_SIZE - output_buffer.size);
        memcpy(output_buffer.bytes + output_buffer.size, bytes, part);
        output_buffer.size += part;
        bytes += part;
        size -= part;
    }
}

/* Room for up to `most` bytes, which are put by adding their number to the size. */
static char *claim(size_t most)
{
    if (OUTPUT_BUFFER_SIZE - output_buffer.size < most) {
        output_flush();
    }
    return output_buffer.bytes + output_buffer.size;
}

void put_address(const address *host)
{
    char *text = claim(ADDRESS_TEXT_SIZE);
    output_buffer.size += (size_t)(address_write(host, text) - text);
}

/* Most times that follow one another are in the same second. */
void put_time_part(uint64_t time, size_t start, size_t length)
{
    enum { FRACTION_END = TIME_TEXT_SIZE - 2, FRACTION_DIGITS = 9 };
    static char text[2 * TIME_TEXT_SIZE]; /* so that a copy of fixed size can start anywhere */
    static uint64_t second = UINT64_MAX;
    if (second != time / SECOND) {
        second = time / SECOND;
        time_format(time, text);
    }
    char *copy = memcpy(claim(TIME_TEXT_SIZE), text + start, TIME_TEXT_SIZE);
    uint32_t fraction = (uint32_t)(time % SECOND);
    for (int digit = 1; digit <= FRACTION_DIGITS; digit++, fraction /= 10) {
        copy[FRACTION_END - start - (size_t)digit] = (char)('0' + fraction % 10);
    }
    output_buffer.size += length;
}

void put_time(uint64_t time)
{
    put_time_part(time, 0, TIME_TEXT_SIZE - 1);
}

void put_number(uint64_t number)
{
    size_t length = 1;
    for (uint64_t bound = 10; number >= bound && length < strlen("18446744073709551615");
         bound *= 10) {
        length++;
    }
    char *digits = claim(length);
    output_buffer.size += length;
    for (; length > 0; number /= 10) {
        digits[--length] = (char)('0' + number % 10);
    }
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
