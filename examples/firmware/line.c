/* The converter's side of Apportion's `line` protocol (docs/converters.md), for one resource.
 *
 * The first part needs only the C library, and is the part to copy. The second stands in for the hardware on a PC:
 *
 *     cc -o line line.c
 *     socat pty,raw,echo=0,link=/tmp/node exec:./line     # with port: /tmp/node in the fleet file
 */
#define _POSIX_C_SOURCE 200809L
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RESOURCE "gen"

/* What the firmware provides. */
static uint32_t milliseconds(void);
static void send_text(const char *text);
static void set_watts(double watts);
static long measured_watts(void);
static long dc_link_volts(void);
static long grid_millihertz(void); /* 0 if it is not measured, which the node takes for unknown */

static uint32_t heard_at, hold_ms;

/* CRC-16/MODBUS of the bytes between $ and *. */
static unsigned checksum(const char *text)
{
    uint16_t crc = 0xFFFF;
    while (*text) {
        crc ^= (uint8_t)*text++;
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 1 ? (crc >> 1) ^ 0xA001 : crc >> 1;
    }
    return crc;
}

/* Takes REF,<sequence>,<resource>,<watts>,<hold_s>*<crc>. A damaged frame gets no reply. */
static void handle_frame(char *frame)
{
    char *star = strrchr(frame, '*');
    if (!star || strlen(star) != 5)
        return;
    *star = '\0';
    if (strtoul(star + 1, NULL, 16) != checksum(frame))
        return;

    const char *kind = strtok(frame, ",");
    const char *sequence = strtok(NULL, ",");
    const char *resource = strtok(NULL, ",");
    const char *watts = strtok(NULL, ",");
    const char *hold_s = strtok(NULL, ",");
    if (!hold_s || strcmp(kind, "REF") != 0 || strcmp(resource, RESOURCE) != 0)
        return;

    set_watts(strtod(watts, NULL));
    hold_ms = (uint32_t)(1000 * strtod(hold_s, NULL));
    heard_at = milliseconds();

    /* Whole numbers, because the printf of many small C libraries has no %f. */
    char body[160], reply[176];
    long millihertz = grid_millihertz();
    snprintf(body, sizeof body, "ACK,%.5s,%s,%ld,%ld,hz=%ld.%03ld", sequence, RESOURCE, measured_watts(), dc_link_volts(),
             millihertz / 1000, millihertz % 1000);
    snprintf(reply, sizeof reply, "$%s*%04X\r\n", body, checksum(body));
    send_text(reply);
}

/* Call this with each byte that arrives. */
static void line_receive(char byte)
{
    static char frame[256];
    static int length = -1; /* -1 between frames */

    if (byte == '$') {
        length = 0;
    } else if (length >= 0 && (byte == '\r' || byte == '\n')) {
        frame[length] = '\0';
        length = -1;
        handle_frame(frame);
    } else if (length >= 0 && length < (int)sizeof frame - 1) {
        frame[length++] = byte;
    } else {
        length = -1;
    }
}

/* Call this several times a second. It goes to the safe state when the node has fallen silent. */
static void line_check_hold(void)
{
    if (milliseconds() - heard_at > hold_ms)
        set_watts(0);
}

/* The stand-in: an ideal converter on standard input and output, which prints each change of its power on standard error. */
#include <poll.h>
#include <time.h>
#include <unistd.h>

static double power;

static uint32_t milliseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * 1000u + (uint32_t)(now.tv_nsec / 1000000);
}

static void send_text(const char *text)
{
    fputs(text, stdout);
    fflush(stdout);
}

static void set_watts(double watts)
{
    if (watts != power)
        fprintf(stderr, "power: %.0f W\n", watts);
    power = watts;
}

static long measured_watts(void) { return (long)power; }

static long dc_link_volts(void) { return 300; }

static long grid_millihertz(void) { return 50002; }

int main(void)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    for (;;) {
        if (poll(&input, 1, 100) > 0) {
            char byte;
            if (read(STDIN_FILENO, &byte, 1) != 1)
                return 0;
            line_receive(byte);
        }
        line_check_hold();
    }
}
