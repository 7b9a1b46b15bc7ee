{% macro is_valid(owner, m) %}
{% set own = range_of(m.domain, with_specials=False) %}
is_between({{ owner }}{{ m.name }}, {{ literal(own.low) }}, {{ literal(own.high) }})
{%- for value, _ in m.domain.names %} || {{ owner }}{{ m.name }} == {{ literal(value, m.domain) }}{% endfor %}
{% endmacro %}
{% macro range_checks(record, members) %}
    if (!{{ record }}) {
        return "a null pointer";
    }
{% for m in members %}
    if (!({{ is_valid(record ~ "->", m) | trim }})) {
        return {{ m.signal.name | string }};
    }
{% endfor %}
{% endmacro %}
{% macro defaults(function, record, members, values={}) %}
void {{ b }}_{{ function }}({{ b }}_{{ record }} *{{ record }})
{
    if ({{ record }}) {
{% for m in members %}
        {{ record }}->{{ m.name }} = {{ literal(values.get(m.signal.name, m.default) | int, m.domain) }};
{% endfor %}
    }
}
{% endmacro %}
{% macro lines(body) %}
{% if body.may_overflow %}
    bool overflow = false;
{% endif %}
{{ body.lines | join("\n") }}
{% endmacro %}
{% macro power_on(owner, function) %}
    if (!{{ owner }} || !parameters) {
        return {{ b }}_BAD_CALL;
    }
    if ({{ b }}_bad_parameter(parameters)) {
        return {{ b }}_BAD_PARAMETER;
    }
{{ caller() }}    {{ owner }}->ready = READY;
{% for m in code.parameters %}
    {{ owner }}->parameters.{{ m.name }} = parameters->{{ m.name }};
{% endfor %}
{% for m, _ in function.memory %}
    {{ owner }}->{{ m.name }} = {{ literal(m.default, m.domain) }};
{% endfor %}
{% endmacro %}
{% macro input_checks(owner, function) %}
    if ({{ b }}_bad_input(inputs)
{%- for m in code.inputs if m.signal.never_falls %} || inputs->{{ m.name }} < {{ owner }}->{{ code.before(function, m) }}{% endfor %}) {
        return {{ b }}_BAD_INPUT;
    }
{% endmacro %}
{% macro overflow_check(body) %}
{% if body.may_overflow %}
    if (overflow) {
        return {{ b }}_OVERFLOW;
    }
{% endif %}
{% endmacro %}
{% macro store(owner, m, term, body) %}
    {{ owner }}->{{ m.name }} = {{ "(%s)" % m.type if m.domain.labels }}{{ body.text(term, m.domain) }};
{% endmacro %}
{% macro texts(function, values) %}
const char *{{ b }}_property_{{ function }}(int property)
{
    switch (property) {
{% for name in code.properties %}
    case {{ name }}:
        return {{ values[loop.index0] | string }};
{% endfor %}
    default:
        return "";
    }
}
{% endmacro %}
{{ ("The block %s of an executable model of SCMT and SSC, written by %s. Do not edit it." % (code.block, code.tool)) | comment }}

/* This is a test oracle. It is not on-board software, and it is not RFI's.
 * Specification: {{ code.digest }}
 *
 * A step reads its inputs and its memory into constants, works out everything from those, and only
 * then stores the results. The comments cite the requirements, and the lines of the specification.
 * An operation is checked for overflow unless interval analysis has proved that needless.
 */
#include "{{ code.block }}.h"

#include <stdbool.h>

{% include "helpers.c" %}

const char *{{ b }}_status_text({{ b }}_status status)
{
    switch (status) {
    case {{ b }}_OK:
        return "all is well";
    case {{ b }}_BAD_CALL:
        return "a pointer is null, or init has not been called";
    case {{ b }}_BAD_PARAMETER:
        return "a parameter is out of range, or breaks an assumption";
    case {{ b }}_BAD_INPUT:
        return "an input is out of range, or a total has fallen";
    case {{ b }}_BAD_OUTPUT:
        return "an output is out of range";
    case {{ b }}_OVERFLOW:
        return "some result does not fit 64 bits";
    case {{ b }}_TOO_MANY_TRIGGERS:
        return "too many triggers of one entry are open";
    default:
        return "this is no status";
    }
}

{{ defaults("default_parameters", "parameters", code.parameters, code.config) }}
{{ defaults("default_inputs", "inputs", code.inputs) }}
{{ defaults("default_outputs", "outputs", code.outputs) }}
{{ defaults("clear_events", "inputs", code.inputs | selectattr("signal.event")) }}
const char *{{ b }}_bad_parameter(const {{ b }}_parameters *parameters)
{
{{ range_checks("parameters", code.parameters) }}
{%- if code.machine.assumptions %}

{{ lines(code.assumptions) }}
{%- for clause in code.machine.assumptions.values() %}
    if (!{{ code.assumptions.text(clause.term) }}{{ " || overflow" if code.assumptions.may_overflow }}) {
        return {{ clause.text | string }};
    }
{% endfor %}
{% endif %}
    return 0;
}

const char *{{ b }}_bad_input(const {{ b }}_inputs *inputs)
{
{{ range_checks("inputs", code.inputs) }}    return 0;
}

const char *{{ b }}_bad_output(const {{ b }}_outputs *outputs)
{
{{ range_checks("outputs", code.outputs) }}    return 0;
}

/* ---- The block ---- */

{{ b }}_status {{ b }}_init({{ b }}_state *state, const {{ b }}_parameters *parameters)
{
{% call power_on("state", code.step) %}{% endcall %}
    return {{ b }}_OK;
}

{{ b }}_status {{ b }}_step(
    {{ b }}_state *state, const {{ b }}_inputs *inputs, {{ b }}_outputs *outputs)
{
    if (!state || !inputs || !outputs || state->ready != READY) {
        return {{ b }}_BAD_CALL;
    }
{{ input_checks("state", code.step) }}
{{ lines(code.step.body) }}
{{ overflow_check(code.step.body) }}
{%- for m, term in code.step.memory %}{{ store("state", m, term, code.step.body) }}{% endfor %}
{% for m in code.outputs %}{{ store("outputs", m, code.machine.outputs[m.key], code.step.body) }}{% endfor %}
    return {{ b }}_OK;
}

/* ---- The monitor ---- */

{{ texts("id", code.watching.properties | map(attribute="written.name") | list) }}
{{ texts("block", code.watching.properties | map(attribute="block") | list) }}
{{ texts("text", code.watching.properties | map(attribute="written.sentence") | list) }}
{{ b }}_status {{ b }}_monitor_init(
    {{ b }}_monitor *monitor, const {{ b }}_parameters *parameters)
{
{% call power_on("monitor", code.monitor) %}
{% for m in code.parameters if m.key in code.watching.divisors %}
    if (parameters->{{ m.name }} != {{ literal(code.config[m.signal.name] | int) }}) {
        return {{ b }}_BAD_PARAMETER; /* An entry divides by it. To change it, export again. */
    }
{% endfor %}
{% endcall %}
{% for m in code.environment %}
    monitor->known.{{ m.name }} = 1;
{% endfor %}
{% for _ in code.queues %}
    monitor->triggers[{{ loop.index0 }}].first = 0;
    monitor->triggers[{{ loop.index0 }}].count = 0;
{% endfor %}
    return {{ b }}_OK;
}

{% set body = code.monitor.body %}
{{ b }}_status {{ b }}_monitor_step(
    {{ b }}_monitor *monitor, const {{ b }}_inputs *inputs, const {{ b }}_outputs *outputs,
    const {{ b }}_environment *environment, {{ b }}_verdicts *verdicts)
{
    if (!monitor || !inputs || !outputs || !verdicts || monitor->ready != READY) {
        return {{ b }}_BAD_CALL;
    }
{{ input_checks("monitor", code.monitor) }}    if ({{ b }}_bad_output(outputs)) {
        return {{ b }}_BAD_OUTPUT;
    }
{% if code.environment %}
    {{ b }}_environment world;
{% else %}
    (void)environment;
{% endif %}
{% for m in code.environment %}
    world.known.{{ m.name }} = environment && environment->known.{{ m.name }};
    world.{{ m.name }} = world.known.{{ m.name }} ? environment->{{ m.name }} : {{ literal(m.default | int) }};
    if (!({{ is_valid("world.", m) | trim }})) {
        return {{ b }}_BAD_INPUT;
    }
{% endfor %}

{{ lines(body) }}
{{ overflow_check(body) }}
{%- for queue in code.queues %}
    if ({{ body.text(queue.when) }} && monitor->triggers[{{ loop.index0 }}].count >= {{ b }}_MOST_TRIGGERS) {
        return {{ b }}_TOO_MANY_TRIGGERS;
    }
{% endfor %}
{% for m, term in code.monitor.memory %}{{ store("monitor", m, term, body) }}{% endfor %}
{% for m in code.environment %}
    monitor->known.{{ m.name }} = monitor->known.{{ m.name }} && world.known.{{ m.name }};
{% endfor %}
{% if code.queues %}

    bool fails[{{ code.queues | length }}];
{% endif %}
{% for queue in code.queues %}
    fails[{{ loop.index0 }}] = follow_triggers(
        &monitor->triggers[{{ loop.index0 }}]{% for term in queue.terms %}, {{ body.text(term) }}{% endfor %});
{% endfor %}

    verdicts->broken = verdicts->open = verdicts->not_judged = 0;
{% for name, each in code.properties.items() %}
    verdicts->of[{{ name }}] =
{% for condition, verdict in code.cases_of(each) %}
        {{ condition }} ? {{ b }}_{{ verdict }} :
{% endfor %}
        {{ b }}_HOLDS;
{% endfor %}
    for (int property = 0; property < {{ b }}_PROPERTY_COUNT; property++) {
        verdicts->broken += verdicts->of[property] == {{ b }}_BROKEN;
        verdicts->open += verdicts->of[property] == {{ b }}_OPEN;
        verdicts->not_judged += verdicts->of[property] == {{ b }}_NOT_JUDGED;
    }
    return {{ b }}_OK;
}
