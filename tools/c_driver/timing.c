/* Times a journey several times over. It reads the number of rounds and of cycles, and then the
 * inputs of each cycle. All times are in nanoseconds. */
#define _POSIX_C_SOURCE 200809L
#include <time.h>

#include "records.h"

static BLOCK(state) state;
static BLOCK(outputs) outputs;

static int64_t time_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static void power_on(void)
{
    BLOCK(parameters) parameters;
    BLOCK(default_parameters)(&parameters);
    if (BLOCK(init)(&state, &parameters) != BLOCK(OK)) {
        exit(1);
    }
}

static void step(const BLOCK(inputs) *inputs)
{
    if (BLOCK(step)(&state, inputs, &outputs) != BLOCK(OK)) {
        exit(1);
    }
}

int main(void)
{
    const int64_t rounds = get(), cycles = get();
    BLOCK(inputs) *inputs = calloc(cycles, sizeof *inputs);
    int64_t *least = calloc(cycles, sizeof *least);
    int64_t total = 0, longest = 0, slowest = 0;
    for (int64_t n = 0; n < cycles; n++) {
        INPUTS(GET, inputs[n])
    }
    for (int64_t round = 0; round < rounds; round++) {
        power_on();
        total -= time_on(CLOCK_PROCESS_CPUTIME_ID);
        for (int64_t n = 0; n < cycles; n++) {
            step(&inputs[n]);
        }
        total += time_on(CLOCK_PROCESS_CPUTIME_ID);
        power_on();
        for (int64_t n = 0; n < cycles; n++) {
            const int64_t start = time_on(CLOCK_MONOTONIC);
            step(&inputs[n]);
            const int64_t taken = time_on(CLOCK_MONOTONIC) - start;
            least[n] = round == 0 || taken < least[n] ? taken : least[n];
            longest = taken > longest ? taken : longest;
        }
    }
    for (int64_t n = 0; n < cycles; n++) {
        slowest = least[n] > slowest ? least[n] : slowest;
    }
    put(total);
    put(slowest);
    put(longest);
    put(sizeof(BLOCK(state)));
    put(sizeof(BLOCK(monitor)));
    OUTPUTS(PUT, outputs)
    return 0;
}
