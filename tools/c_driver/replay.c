/* Makes one call for each command. Its answer starts with the status, and with whether every byte
 * that the call could write to is as it was before. */
#include "records.h"

enum { INIT, STEP, MONITOR_INIT, MONITOR_STEP };

static struct {
    BLOCK(state) state;
    BLOCK(outputs) outputs;
    BLOCK(monitor) monitor;
    BLOCK(verdicts) verdicts;
} now, before;

static BLOCK(parameters) parameters;
static BLOCK(inputs) inputs;
static BLOCK(outputs) recorded;
static BLOCK(environment) world;

#define GET_KNOWN(record, field) GET(record, field) GET((record).known, field)

static void answer(BLOCK(status) status)
{
    put(status);
    put(memcmp(&now, &before, sizeof now) == 0);
}

static void step(void)
{
    INPUTS(GET, inputs)
    answer(BLOCK(step)(&now.state, &inputs, &now.outputs));
    OUTPUTS(PUT, now.outputs)
}

static void monitor_step(void)
{
    INPUTS(GET, inputs)
    OUTPUTS(GET, recorded)
    ENVIRONMENT(GET_KNOWN, world)
    answer(BLOCK(monitor_step)(&now.monitor, &inputs, &recorded, &world, &now.verdicts));
    put(now.verdicts.broken);
    put(now.verdicts.open);
    put(now.verdicts.not_judged);
    for (int property = 0; property < BLOCK(PROPERTY_COUNT); property++) {
        put(now.verdicts.of[property]);
    }
}

int main(void)
{
    memset(&now, 0xA5, sizeof now); /* so that nothing can rely on memory being zero */
    for (;;) {
        const int64_t command = get();
        memcpy(&before, &now, sizeof now);
        if (command == STEP) {
            step();
        } else if (command == MONITOR_STEP) {
            monitor_step();
        } else {
            PARAMETERS(GET, parameters)
            answer(command == INIT ? BLOCK(init)(&now.state, &parameters)
                                   : BLOCK(monitor_init)(&now.monitor, &parameters));
        }
    }
}
