{% macro record(members) %}
{% for m in members %}
{% if m.note %}
    {{ m.note | comment(4) }}
{% endif %}
    {{ m.type }} {{ m.name }};
{% else %}
    uint8_t none; /* C has no empty record. */
{% endfor %}
{% endmacro %}
{% macro known() %}
{% if code.environment %}
    struct {
{% for m in code.environment %}
        uint8_t {{ m.name }};
{% endfor %}
    } known;
{% endif %}
{% endmacro %}
{{ ("The block %s of an executable model of SCMT and SSC, written by %s. Do not edit it." % (code.block, code.tool)) | comment }}

/* This is a test oracle. It is not on-board software, and it is not RFI's.
 *
 * It is plain C99, with no heap, no floating point, no global state and no library call. A number is
 * a whole count of the steps that its comment gives: with steps of 0.001 km/h, 3 km/h is 3000. The
 * valid range is in those steps too. A function that does not return {{ b }}_OK has changed nothing.
 */
#ifndef {{ b }}_H
#define {{ b }}_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The SHA-256 digest of the specification, as `scmt prove --json` gives it. */
#define {{ b }}_DIGEST "{{ code.digest }}"

typedef enum {
    {{ b }}_OK,
    {{ b }}_BAD_CALL, /* A pointer is null, or init has not been called. */
    {{ b }}_BAD_PARAMETER, /* {{ b }}_bad_parameter names it. */
    {{ b }}_BAD_INPUT, /* {{ b }}_bad_input names it, unless it is a total that has fallen. */
    {{ b }}_BAD_OUTPUT, /* {{ b }}_bad_output names it. */
    {{ b }}_OVERFLOW, /* Some result does not fit 64 bits. */
    {{ b }}_TOO_MANY_TRIGGERS /* Compile with a greater {{ b }}_MOST_TRIGGERS. */
} {{ b }}_status;

const char *{{ b }}_status_text({{ b }}_status status);
{% if code.types.specials %}

/* A number may have one of these values in place of an amount, where its comment says so. */
{% for (value, _), name in code.types.specials.items() %}
#define {{ name }} {{ literal(value) }}
{% endfor %}
{% endif %}
{% for each in code.types.enumerations.values() %}

typedef enum {
{% for name, label in each.constants.items() %}
    {{ name }}{{ "," if not loop.last }} {{ label | comment(4) }}
{% endfor %}
} {{ each.name }};
{% endfor %}

/* ---- The block ---- */

typedef struct {
{{ record(code.parameters) }}} {{ b }}_parameters;

typedef struct {
{{ record(code.inputs) }}} {{ b }}_inputs;

typedef struct {
{{ record(code.outputs) }}} {{ b }}_outputs;

/* Only init and step may write to it. It holds no pointer, so it may be copied. */
typedef struct {
    uint32_t ready;
    {{ b }}_parameters parameters;
{{ record(code.step.memory | map("first")) }}} {{ b }}_state;

/* The parameters are those with which this file was exported. */
void {{ b }}_default_parameters({{ b }}_parameters *parameters);
void {{ b }}_default_inputs({{ b }}_inputs *inputs);
void {{ b }}_default_outputs({{ b }}_outputs *outputs);

/* An event lasts for one cycle, so call this before you set the inputs of the next. */
void {{ b }}_clear_events({{ b }}_inputs *inputs);

/* Each names the first value that is out of range. If there is none, it returns a null pointer. */
const char *{{ b }}_bad_parameter(const {{ b }}_parameters *parameters);
const char *{{ b }}_bad_input(const {{ b }}_inputs *inputs);
const char *{{ b }}_bad_output(const {{ b }}_outputs *outputs);

/* Powers the block on. */
{{ b }}_status {{ b }}_init({{ b }}_state *state, const {{ b }}_parameters *parameters);

/* Runs one cycle of 100 ms. */
{{ b }}_status {{ b }}_step(
    {{ b }}_state *state, const {{ b }}_inputs *inputs, {{ b }}_outputs *outputs);

/* ---- The monitor ---- */

/* The invariants and the entries of hazard logs that are watched. */
typedef enum {
{% for name in code.properties %}
    {{ name }},
{% endfor %}
    {{ b }}_PROPERTY_COUNT
} {{ b }}_property;
{% if code.watching.left_out %}

{{ ("No single run can break these entries, so they are not watched: " ~ code.watching.left_out | join(", ")) | comment }}
{% endif %}

/* For a number that is no property, each of these returns an empty text. All are in UTF-8. */
const char *{{ b }}_property_id(int property);
const char *{{ b }}_property_block(int property);
const char *{{ b }}_property_text(int property);

typedef enum {
    {{ b }}_HOLDS,
    {{ b }}_OPEN, /* It holds so far, but a trigger still waits for its answer. */
    {{ b }}_NOT_JUDGED, /* One of its assumptions was broken, or its environment is unknown. */
    {{ b }}_ACCEPTED, /* It is broken, in a way that its hazard log tolerates. */
    {{ b }}_BROKEN
} {{ b }}_verdict;

/* The verdicts on one cycle. A breach shows only in the cycles in which it lasts. A run has kept
 * every property only if none was ever broken, and its last cycle has none open or not judged. */
typedef struct {
    int broken; /* how many of them are {{ b }}_BROKEN */
    int open; /* how many are {{ b }}_OPEN */
    int not_judged; /* how many are {{ b }}_NOT_JUDGED */
    {{ b }}_verdict of[{{ b }}_PROPERTY_COUNT{{ " + 1" if not code.properties }}];
} {{ b }}_verdicts;

/* The world outside the unit. An entry is judged only if each variable that it reads has been known
 * in every cycle. To say that one is known, set its flag under `known`. */
typedef struct {
{{ record(code.environment) }}
{{- known() }}} {{ b }}_environment;
{% if code.queues %}

/* An entry with both within and for keeps a queue of its open triggers. */
#ifndef {{ b }}_MOST_TRIGGERS
#define {{ b }}_MOST_TRIGGERS {{ code.most_triggers }}
#endif

typedef struct {
    int64_t due_at; /* on the clock of within */
    int64_t over_at; /* on the clock of for */
    uint8_t is_running; /* its stretch has not been cut short */
    uint8_t is_due;
} {{ b }}_trigger;

typedef struct {
    int32_t first;
    int32_t count;
    {{ b }}_trigger open[{{ b }}_MOST_TRIGGERS];
} {{ b }}_triggers;
{% endif %}

/* Only monitor_init and monitor_step may write to it. */
typedef struct {
    uint32_t ready;
    {{ b }}_parameters parameters;
{{ known() }}{% if code.queues %}
    {{ b }}_triggers triggers[{{ code.queues | length }}];
{% endif %}
{{ record(code.monitor.memory | map("first")) }}} {{ b }}_monitor;

{{ b }}_status {{ b }}_monitor_init(
    {{ b }}_monitor *monitor, const {{ b }}_parameters *parameters);

/* Judges one cycle of a real unit. Call it in every cycle from power-on. For an output that the unit
 * does not show, give the one of {{ b }}_step. The environment may be a null pointer. */
{{ b }}_status {{ b }}_monitor_step(
    {{ b }}_monitor *monitor, const {{ b }}_inputs *inputs, const {{ b }}_outputs *outputs,
    const {{ b }}_environment *environment, {{ b }}_verdicts *verdicts);

#ifdef __cplusplus
}
#endif

#endif
