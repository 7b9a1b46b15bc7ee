{% set inputs = variables | selectattr("causality", "eq", "input") | list %}
{% set RECORDS = {"input": "inputs", "output": "outputs", "parameter": "parameters"} %}
{{ ("The block %s as an FMI 2.0 co-simulation unit, written by %s. Do not edit it." % (code.block, code.tool)) | comment }}

/* This is a test oracle. It is not on-board software, and it is not RFI's.
 *
 * The inputs at the start of a step are read as one row of a trace, whose time is rounded up to a
 * cycle. The step then runs every cycle that comes before the one of the next row.
 */
#include "{{ code.block }}_fmi.h"
#include "{{ code.block }}.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* Times count the ticks of a trace. */
{% for name, ticks in times.items() %}
static const int64_t {{ name }} = INT64_C({{ ticks }});
{% endfor %}
static const int64_t DAY = 86400; /* seconds */

enum { INPUT_COUNT = {{ inputs | length }}, VARIABLE_COUNT = {{ variables | length }} };
typedef enum { REAL, BOOLEAN, ENUMERATION } kind;
typedef enum { LEVEL, EVENT, CLOCK, OUTPUT, PARAMETER } role;
typedef enum { INSTANTIATED, INITIALISING, RUNNING, STOPPED } phase;

typedef struct {
    const char *name;
    kind kind;
    role role;
    int64_t scale;
    int64_t start;
    int64_t low;
    int64_t high;
    bool is_whole; /* a value between two steps is refused, and not rounded */
} variable;

/* By value reference. */
static const variable VARIABLES[VARIABLE_COUNT] = {
{% for v in variables %}
{% set domain = v.member.domain %}
{% set own = range_of(domain, with_specials=False) %}
{% set role = "CLOCK" if v.is_clock else v.causality | upper if v.causality != "input" else "EVENT" if v.member.signal.event else "LEVEL" %}
    {{ "{" }}{{ v.name | string }}, {{ v.kind | upper }}, {{ role }}, {{ literal(domain.scale) }}, {{ literal(v.start | int, domain) }}, {{ literal(own.low) }}, {{ literal(own.high) }}, {{ (v.causality == "parameter" or (domain.scale == 1 and not domain.unit)) | lower }}},
{% endfor %}
};

/* All that changes, so that a copy of it is a saved state. */
typedef struct {
    phase phase;
    int64_t values[VARIABLE_COUNT]; /* in the model's own steps */
    int64_t raised[INPUT_COUNT + 1]; /* the events of the next cycle */
    int64_t shown[INPUT_COUNT + 1]; /* the events of the last row */
    int64_t clocks[INPUT_COUNT + 1]; /* the time of day at power-on, in cycles */
    bool was_set[INPUT_COUNT + 1];
    int64_t cycle; /* the next one to run */
    int64_t shown_since;
    int64_t last_row;
    double start_time;
    double time;
    {{ b }}_state state;
} memory;

typedef struct {
    memory memory;
    fmi_logger logger;
    void *environment;
    char name[];
} unit;

/* After an error the unit runs no further, so a tool that ignores it gets no stale outputs. */
static fmi_status refuse(unit *self, const char *subject, const char *cause)
{
    if (self) {
        self->memory.phase = STOPPED;
    }
    if (self && self->logger) {
        self->logger(self->environment, self->name, FMI_ERROR, "logStatusError",
                     "At t = %g s, %s: %s.", self->memory.time, subject, cause);
    }
    return FMI_ERROR;
}

static bool is_special(unsigned reference, int64_t value)
{
    switch (reference) {
{% for v in variables %}
{% if v.member.domain.names %}
    case {{ loop.index0 }}:
        return {% for value, _ in v.member.domain.names %}value == {{ literal(value, v.member.domain) }}{{ " || " if not loop.last }}{% endfor %};
{% endif %}
{% endfor %}
    default:
        (void)value;
        return false;
    }
}

/* Rounds to the nearest whole number, and a half to the even one, as a trace's cell is rounded. */
static bool rounded(double value, int64_t *whole, bool *is_exact)
{
    const double size = value < 0 ? -value : value;
    const double noise = size < 1e9 ? 1e-6 : 1e-3; /* what binary fractions may have cost */
    if (!(size < 9e15)) {
        return false;
    }
    int64_t nearest = (int64_t)size;
    const double rest = size - (double)nearest;
    nearest += rest > 0.5 + noise || (rest >= 0.5 - noise && nearest % 2 == 1);
    *whole = value < 0 ? -nearest : nearest;
    *is_exact = rest <= noise || rest >= 1 - noise;
    return true;
}

static void start_anew(memory *own)
{
    memset(own, 0, sizeof *own);
    for (unsigned n = 0; n < VARIABLE_COUNT; n++) {
        own->values[n] = VARIABLES[n].start;
    }
    for (unsigned n = 0; n < INPUT_COUNT; n++) {
        own->raised[n] = own->shown[n] = VARIABLES[n].start;
        own->clocks[n] = 10 * VARIABLES[n].start;
    }
}

static fmi_status power_on(unit *self)
{
    const int64_t *values = self->memory.values;
    {{ b }}_parameters parameters;
    {{ b }}_default_parameters(&parameters);
    (void)values;
{% for v in variables %}
{% if v.causality == "parameter" %}
    parameters.{{ v.member.name }} = ({{ v.member.type }})values[{{ loop.index0 }}];
{% endif %}
{% endfor %}
    if ({{ b }}_init(&self->memory.state, &parameters) != {{ b }}_OK) {
        return refuse(self, {{ b }}_bad_parameter(&parameters), "the parameters do not keep this rule");
    }
    return FMI_OK;
}

static fmi_status run_cycle(unit *self)
{
    memory *own = &self->memory;
    int64_t now[INPUT_COUNT + 1] = {0};
    {{ b }}_inputs inputs;
    {{ b }}_outputs outputs;
    for (unsigned n = 0; n < INPUT_COUNT; n++) {
        const role role = VARIABLES[n].role;
        const int64_t clock = (own->clocks[n] + own->cycle) / 10 % DAY;
        now[n] = role == EVENT ? own->raised[n] : role == CLOCK ? clock : own->values[n];
        own->raised[n] = VARIABLES[n].start;
    }
    {{ b }}_default_inputs(&inputs);
{% for v in inputs %}
    inputs.{{ v.member.name }} = ({{ v.member.type }})now[{{ loop.index0 }}];
{% endfor %}
    const {{ b }}_status status = {{ b }}_step(&own->state, &inputs, &outputs);
    if (status != {{ b }}_OK) {
        return refuse(self, "the cycle cannot run", {{ b }}_status_text(status));
    }
{% for v in variables %}
{% if v.causality == "output" %}
    own->values[{{ loop.index0 }}] = outputs.{{ v.member.name }};
{% endif %}
{% endfor %}
    own->cycle += 1;
    return FMI_OK;
}

/* Takes the events of a row. A packet that fast rows repeat for less than a cycle is one packet. */
static fmi_status take_events(unit *self, int64_t time)
{
    memory *own = &self->memory;
    bool is_same = time - own->last_row <= FAST && time - own->shown_since < HELD;
    bool has_packet = false;
    for (unsigned n = 0; n < INPUT_COUNT; n++) {
        if (VARIABLES[n].role == EVENT) {
            is_same = is_same && own->values[n] == own->shown[n];
            has_packet |= VARIABLES[n].kind != BOOLEAN && own->raised[n] != VARIABLES[n].start;
            own->shown[n] = own->values[n];
        }
    }
    own->last_row = time;
    own->shown_since = is_same ? own->shown_since : time;
    for (unsigned n = 0; n < INPUT_COUNT && !is_same; n++) {
        const variable *v = &VARIABLES[n];
        if (v->role == EVENT && own->values[n] != v->start) {
            if (own->raised[n] != v->start || (has_packet && v->kind != BOOLEAN)) {
                return refuse(self, v->name, "two events or packets fall in one cycle");
            }
            own->raised[n] = own->values[n];
        }
    }
    return FMI_OK;
}

static int64_t cycle_of(int64_t time)
{
    return (time + CYCLE - JITTER) / CYCLE;
}

static fmi_status do_step(unit *self, double time, double size)
{
    memory *own = &self->memory;
    int64_t start, end;
    bool is_exact;
    const double since = time - own->start_time;
    if (!(size > 0) || !rounded(since * (double)SECOND, &start, &is_exact)
        || !rounded((since + size) * (double)SECOND, &end, &is_exact) || end > LONGEST) {
        return refuse(self, "the step", "its size must be above 0, and a run lasts 30 days at most");
    }
    if (time < own->time - 1e-4 || time > own->time + 1e-4) {
        return refuse(self, "the step", "it does not start where the last one ended");
    }
    for (unsigned n = 0; n < INPUT_COUNT; n++) {
        if (VARIABLES[n].role == CLOCK && own->was_set[n]) {
            own->clocks[n] = 10 * own->values[n] - own->cycle;
        }
        own->was_set[n] = false;
    }
    fmi_status status = take_events(self, start);
    while (status == FMI_OK && own->cycle < cycle_of(end)) {
        status = run_cycle(self);
    }
    own->time = status == FMI_OK ? time + size : own->time;
    return status;
}

static bool is_known(unit *self, unsigned reference, kind kind)
{
    if (reference >= VARIABLE_COUNT || VARIABLES[reference].kind != kind) {
        refuse(self, "a value reference", "there is no variable of this type that has it");
        return false;
    }
    return true;
}

static fmi_status set(unit *self, unsigned reference, int64_t value)
{
    const variable *v = &VARIABLES[reference];
    if (v->role == OUTPUT || (v->role == PARAMETER && self->memory.phase > INITIALISING)) {
        return refuse(self, v->name, "it cannot be set now");
    }
    if ((value < v->low || value > v->high) && !is_special(reference, value)) {
        return refuse(self, v->name, "the value is out of range");
    }
    self->memory.values[reference] = value;
    if (reference < INPUT_COUNT) {
        self->memory.was_set[reference] = true;
    }
    return FMI_OK;
}

/* An amount is in the unit of `scmt signals`. A special value is its own code, with no scale. */
static fmi_status set_real(unit *self, unsigned reference, double value)
{
    const variable *v = &VARIABLES[reference];
    int64_t steps;
    bool is_exact;
    if (rounded(value, &steps, &is_exact) && is_exact && is_special(reference, steps)) {
        return set(self, reference, steps);
    }
    if (!rounded(value * (double)v->scale, &steps, &is_exact) || is_special(reference, steps)) {
        return refuse(self, v->name, "the value is out of range");
    }
    if (v->is_whole && !is_exact) {
        return refuse(self, v->name, "the value lies between two of its steps");
    }
    return set(self, reference, steps);
}

static fmi_status move_on(unit *self, phase from, phase to)
{
    if (!self || self->memory.phase != from) {
        return refuse(self, "a call", "FMI does not allow it in this phase");
    }
    self->memory.phase = to;
    return FMI_OK;
}

/* ---- The functions of FMI ---- */

FMI_VISIBLE const char *FMI(fmi2GetTypesPlatform)(void)
{
    return "default";
}

FMI_VISIBLE const char *FMI(fmi2GetVersion)(void)
{
    return "2.0";
}

FMI_VISIBLE void *FMI(fmi2Instantiate)(const char *name, fmi_type type, const char *guid,
                                       const char *resources, const fmi_callbacks *callbacks,
                                       int is_visible, int is_logging)
{
    (void)resources, (void)is_visible, (void)is_logging;
    unit *self = name && callbacks ? calloc(1, sizeof *self + strlen(name) + 1) : NULL;
    if (!self) {
        return NULL;
    }
    memcpy(self->name, name, strlen(name));
    self->logger = callbacks->logger;
    self->environment = callbacks->environment;
    start_anew(&self->memory);
    if (type != FMI_CO_SIMULATION || !guid || strcmp(guid, "{{ guid }}") != 0) {
        refuse(self, "the description", "it is not that of this co-simulation unit");
        free(self);
        return NULL;
    }
    return self;
}

FMI_VISIBLE void FMI(fmi2FreeInstance)(void *self)
{
    free(self);
}

FMI_VISIBLE fmi_status FMI(fmi2SetDebugLogging)(void *self, int is_on, size_t count,
                                                const char *const categories[])
{
    (void)is_on, (void)count, (void)categories; /* Only errors are logged, and they always are. */
    return self ? FMI_OK : FMI_ERROR;
}

FMI_VISIBLE fmi_status FMI(fmi2SetupExperiment)(void *instance, int has_tolerance, double tolerance,
                                                double start, int has_stop, double stop)
{
    unit *self = instance;
    (void)has_tolerance, (void)tolerance, (void)has_stop, (void)stop;
    if (move_on(self, INSTANTIATED, INSTANTIATED) != FMI_OK) {
        return FMI_ERROR;
    }
    self->memory.start_time = self->memory.time = start; /* The unit is powered on then. */
    return FMI_OK;
}

FMI_VISIBLE fmi_status FMI(fmi2EnterInitializationMode)(void *self)
{
    return move_on(self, INSTANTIATED, INITIALISING);
}

FMI_VISIBLE fmi_status FMI(fmi2ExitInitializationMode)(void *self)
{
    if (move_on(self, INITIALISING, STOPPED) != FMI_OK || power_on(self) != FMI_OK) {
        return FMI_ERROR;
    }
    return move_on(self, STOPPED, RUNNING);
}

FMI_VISIBLE fmi_status FMI(fmi2DoStep)(void *self, double time, double size, int is_final)
{
    (void)is_final;
    if (move_on(self, RUNNING, STOPPED) != FMI_OK || do_step(self, time, size) != FMI_OK) {
        return FMI_ERROR;
    }
    return move_on(self, STOPPED, RUNNING);
}

FMI_VISIBLE fmi_status FMI(fmi2Terminate)(void *instance)
{
    unit *self = instance;
    return move_on(self, self ? self->memory.phase : RUNNING, STOPPED);
}

FMI_VISIBLE fmi_status FMI(fmi2Reset)(void *instance)
{
    unit *self = instance;
    if (self) {
        start_anew(&self->memory);
    }
    return self ? FMI_OK : FMI_ERROR;
}
{% for name, type, kind, value in (
    ("Real", "double", "REAL", "(double)own / (double)(is_special(references[n], own) ? 1 : VARIABLES[references[n]].scale)"),
    ("Integer", "int", "ENUMERATION", "(int)own + 1"),
    ("Boolean", "int", "BOOLEAN", "own != 0")) %}

FMI_VISIBLE fmi_status FMI(fmi2Get{{ name }})(void *instance, const unsigned references[], size_t count,
                                        {{ type }} values[])
{
    unit *self = instance;
    for (size_t n = 0; n < count; n++) {
        if (!self || !references || !values || !is_known(self, references[n], {{ kind }})) {
            return FMI_ERROR;
        }
        const int64_t own = self->memory.values[references[n]];
        values[n] = {{ value }};
    }
    return FMI_OK;
}

FMI_VISIBLE fmi_status FMI(fmi2Set{{ name }})(void *self, const unsigned references[], size_t count,
                                        const {{ type }} values[])
{
    for (size_t n = 0; n < count; n++) {
        if (!self || !references || !values || !is_known(self, references[n], {{ kind }})) {
            return FMI_ERROR;
        }
        if ({{ {"REAL": "set_real(self, references[n], values[n])", "ENUMERATION": "set(self, references[n], (int64_t)values[n] - 1)", "BOOLEAN": "set(self, references[n], values[n] != 0)"}[kind] }} != FMI_OK) {
            return FMI_ERROR;
        }
    }
    return FMI_OK;
}
{% endfor %}
{% for name, type in (("Get", "const char *values[]"), ("Set", "const char *const values[]")) %}

FMI_VISIBLE fmi_status FMI(fmi2{{ name }}String)(void *self, const unsigned references[], size_t count,
                                          {{ type }})
{
    (void)references, (void)values;
    return count ? refuse(self, "a value reference", "there is no string variable") : FMI_OK;
}
{% endfor %}

FMI_VISIBLE fmi_status FMI(fmi2GetFMUstate)(void *instance, void **saved)
{
    const unit *self = instance;
    if (!self || !saved || !(*saved = *saved ? *saved : malloc(sizeof self->memory))) {
        return FMI_ERROR;
    }
    memcpy(*saved, &self->memory, sizeof self->memory);
    return FMI_OK;
}

FMI_VISIBLE fmi_status FMI(fmi2SetFMUstate)(void *instance, void *saved)
{
    unit *self = instance;
    if (!self || !saved) {
        return FMI_ERROR;
    }
    memcpy(&self->memory, saved, sizeof self->memory);
    return FMI_OK;
}

FMI_VISIBLE fmi_status FMI(fmi2FreeFMUstate)(void *self, void **saved)
{
    (void)self;
    if (saved) {
        free(*saved);
        *saved = NULL;
    }
    return FMI_OK;
}

FMI_VISIBLE fmi_status FMI(fmi2GetRealStatus)(void *instance, fmi_question question, double *value)
{
    const unit *self = instance;
    if (!self || !value || question != FMI_LAST_TIME) {
        return FMI_DISCARD;
    }
    *value = self->memory.time;
    return FMI_OK;
}

/* A step is never pending, so there is no other status to give. */
{% for name, type in (("", "fmi_status *"), ("Integer", "int *"), ("Boolean", "int *"), ("String", "const char **")) %}
FMI_VISIBLE fmi_status FMI(fmi2Get{{ name }}Status)(void *self, fmi_question question, {{ type }}value)
{
    (void)self, (void)question, (void)value;
    return FMI_DISCARD;
}

{% endfor %}
/* FMI wants these to exist. The description says that the unit does not offer them. */
{% for name, arguments in (
    ("SerializedFMUstateSize", {"saved": "void *", "size": "size_t *"}),
    ("SerializeFMUstate", {"saved": "void *", "bytes": "char *", "size": "size_t "}),
    ("DeSerializeFMUstate", {"bytes": "const char *", "size": "size_t ", "saved": "void **"}),
    ("GetDirectionalDerivative", {"unknown": "const unsigned *", "unknowns": "size_t ", "known": "const unsigned *", "knowns": "size_t ", "seed": "const double *", "result": "double *"}),
    ("SetRealInputDerivatives", {"references": "const unsigned *", "count": "size_t ", "orders": "const int *", "values": "const double *"}),
    ("GetRealOutputDerivatives", {"references": "const unsigned *", "count": "size_t ", "orders": "const int *", "values": "double *"}),
    ("CancelStep", {})) %}
FMI_VISIBLE fmi_status FMI(fmi2{{ name }})(
    void *self{% for argument, type in arguments.items() %}, {{ type }}{{ argument }}{% endfor %})
{
{% if arguments %}
    {% for argument in arguments %}(void){{ argument }}{{ ", " if not loop.last }}{% endfor %};
{% endif %}
    return refuse(self, "fmi2{{ name }}", "this unit does not offer it");
}
{{ "\n" if not loop.last }}
{%- endfor %}
