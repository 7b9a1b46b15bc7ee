/* The mark of a state that init has filled. */
static const uint32_t READY = UINT32_C(0x53434D54);

static bool is_between(int64_t value, int64_t low, int64_t high)
{
    return low <= value && value <= high;
}
{% if code.uses("checked_add") %}

/* Each checked operation gives the exact result, or else 0 with the flag set. */
static int64_t checked_add(int64_t a, int64_t b, bool *overflow)
{
    if (b > 0 ? a > INT64_MAX - b : a < INT64_MIN - b) {
        *overflow = true;
        return 0;
    }
    return a + b;
}
{% endif %}
{% if code.uses("checked_subtract") %}

static int64_t checked_subtract(int64_t a, int64_t b, bool *overflow)
{
    if (b > 0 ? a < INT64_MIN + b : a > INT64_MAX + b) {
        *overflow = true;
        return 0;
    }
    return a - b;
}
{% endif %}
{% if code.uses("checked_multiply") %}

static int64_t checked_multiply(int64_t a, int64_t b, bool *overflow)
{
    /* Two factors of 32 bits always fit, which saves a division. */
    bool fits = is_between(a, INT32_MIN, INT32_MAX) && is_between(b, INT32_MIN, INT32_MAX);
    if (!fits && a > 0) {
        fits = b > 0 ? a <= INT64_MAX / b : b >= INT64_MIN / a;
    } else if (!fits) {
        fits = a == 0 || (b > 0 ? a >= INT64_MIN / b : b >= INT64_MAX / a);
    }
    if (!fits) {
        *overflow = true;
        return 0;
    }
    return a * b;
}
{% endif %}
{% if code.uses("floor_divide") %}

/* Rounds down, as the model does. C itself rounds towards zero. The model makes every divisor
 * positive first, so the result for any other is never used. */
static int64_t floor_divide(int64_t a, int64_t b)
{
    return b > 0 ? a / b - (a % b < 0) : 0;
}
{% endif %}
{% if code.queues %}

/* Follows every trigger of an entry with both within and for, and says whether one fails now.
 * Under a stretch of then, the triggers are answered in their turn. Once then is false, all that are
 * left need the same new stretch, and only the oldest matters, as its deadline comes first. */
static bool follow_triggers({{ b }}_triggers *queue, bool when, bool then, int64_t clock,
                            int64_t due_at, int64_t over_at, int64_t reached)
{
    const int32_t size = {{ b }}_MOST_TRIGGERS;
    const {{ b }}_trigger *last = &queue->open[(queue->first + queue->count + size - 1) % size];
    {{ b }}_trigger *oldest = &queue->open[queue->first];

    /* A trigger whose stretch ends with that of the one before it adds nothing. */
    if (when && !(queue->count > 0 && last->is_running && last->over_at == over_at)) {
        {{ b }}_trigger *added = &queue->open[(queue->first + queue->count) % size];
        added->due_at = due_at;
        added->over_at = over_at;
        added->is_running = 1;
        added->is_due = 0;
        queue->count += 1;
    }
    if (then && queue->count > 0 && !oldest->is_running) {
        oldest->over_at = over_at;
        oldest->is_running = 1;
    }
    while (queue->count > 0 && oldest->is_running && oldest->over_at <= reached) {
        queue->first = (queue->first + 1) % size;
        queue->count -= 1;
        oldest = &queue->open[queue->first];
    }
    if (queue->count == 0) {
        return false;
    }
    oldest->is_due = oldest->is_due || clock >= oldest->due_at;
    if (!then) {
        queue->count = 1;
        oldest->is_running = 0;
    }
    return oldest->is_due && !then;
}
{% endif %}
