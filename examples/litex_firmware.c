/* Firmware for litex_soc.py: sends noisy frames to the decoder, and prints each frame's bits and status. */

#include <generated/csr.h>
#include <generated/frames.h>
#include <generated/mem.h>

#define TEXT(x) #x
#define EXPANDED(x) TEXT(x)

/* The ROM starts here. There are no variables to set up. */
__asm__(".section .start, \"ax\"\n li sp, " EXPANDED(SRAM_BASE + SRAM_SIZE) "\n j main\n .text");

#define FIELD(word, name) \
    ((word) >> CSR_LDPC_RESULT_##name##_OFFSET & ((1u << CSR_LDPC_RESULT_##name##_SIZE) - 1))

static void print(char character)
{
    while (uart_txfull_read()) {}
    uart_rxtx_write(character);
}

/* A `user` of 0 asks for the core's own iteration limit, with early stop. */
static void send_frame(const uint32_t *llrs)
{
    for (int beat = 0; beat < BEATS; beat++) {
        ldpc_control_write((beat == BEATS - 1) << CSR_LDPC_CONTROL_LAST_OFFSET);
        ldpc_llrs_write(llrs[beat]);
        while (ldpc_busy_read()) {}
    }
}

static void print_result(void)
{
    uint32_t result;
    do {
        do result = ldpc_result_read(); while (!FIELD(result, VALID));
        for (int bit = 0; bit < 4; bit++) print('0' + (FIELD(result, BITS) >> bit & 1));
    } while (!FIELD(result, LAST));
    print(' ');
    for (int shift = 12; shift >= 0; shift -= 4) print("0123456789abcdef"[FIELD(result, USER) >> shift & 15]);
    print('\n');
}

int main(void)
{
    for (int frame = 0; frame < FRAMES; frame++) {
        send_frame(frames[frame]);
        print_result();
    }
    print(4);
    for (;;) uart_txempty_read(); /* an empty loop would keep the bus from the last write */
}
