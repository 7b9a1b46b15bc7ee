/* Runs a unit beside the oracle, and gives a verdict in each cycle.
 * It exits with 0 if the unit conforms, 1 if it does not, 2 for a refused call, and 3 if undecided. */
#include <stdio.h>
#include <stdlib.h>

#include "roll_away.h"
#include "unit.h"

static void require(roll_away_status status)
{
    if (status != roll_away_OK) {
        printf("The oracle refuses the call: %s.\n", roll_away_status_text(status));
        exit(2);
    }
}

/* The train stands for 2 s, creeps 3 m at 1.8 km/h, and does both once more. */
static void move_train(int cycle, roll_away_inputs *inputs)
{
    const int creeps = cycle % 80 >= 20;
    roll_away_clear_events(inputs);
    inputs->v = creeps ? 1800 : 0; /* in steps of 0.001 km/h */
    inputs->s += creeps ? 50 : 0; /* in steps of 0.001 m */
}

static int differs(int cycle, const char *name, int64_t actual, int64_t expected)
{
    if (actual != expected) {
        printf("t = %.1f s: %s is %lld, and should be %lld.\n", cycle / 10.0, name,
               (long long)actual, (long long)expected);
    }
    return actual != expected;
}

static void show_broken(int cycle, const roll_away_verdicts *verdicts)
{
    for (int n = 0; n < roll_away_PROPERTY_COUNT; n++) {
        if (verdicts->of[n] == roll_away_BROKEN) {
            printf("t = %.1f s: %s is broken.\n  %s\n", cycle / 10.0, roll_away_property_id(n),
                   roll_away_property_text(n));
        }
    }
}

int main(void)
{
    static unit tested;
    static roll_away_state oracle;
    static roll_away_monitor monitor;
    roll_away_parameters parameters;
    roll_away_inputs inputs;
    roll_away_outputs expected, actual;
    roll_away_verdicts verdicts;

    roll_away_default_parameters(&parameters);
    roll_away_default_inputs(&inputs);
    require(roll_away_init(&oracle, &parameters));
    require(roll_away_monitor_init(&monitor, &parameters));

    for (int cycle = 0; cycle < 160; cycle++) {
        move_train(cycle, &inputs);
        unit_cycle(&tested, (uint32_t)inputs.v, (uint32_t)inputs.s);
        actual.TF = tested.standstill;
        actual.Errore_Roll_Away = tested.error;

        require(roll_away_step(&oracle, &inputs, &expected));
        require(roll_away_monitor_step(&monitor, &inputs, &actual, NULL, &verdicts));

        int faults = differs(cycle, "TF", actual.TF, expected.TF);
        faults += differs(cycle, "Errore_Roll_Away", actual.Errore_Roll_Away,
                          expected.Errore_Roll_Away);
        show_broken(cycle, &verdicts);
        if (faults || verdicts.broken) {
            puts("DIFFERS");
            return 1;
        }
    }
    if (verdicts.open || verdicts.not_judged) {
        printf("UNDECIDED: %d open, %d not judged.\n", verdicts.open, verdicts.not_judged);
        return 3;
    }
    puts("CONFORMS on this journey");
    return 0;
}
