/* A supplier's Roll-Away unit. It is invented, and knows nothing of the oracle. */
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    bool is_counting;
    uint32_t origin; /* in millimetres */
    bool standstill; /* an output */
    bool error; /* an output */
} unit;

void unit_cycle(unit *self, uint32_t metres_per_hour, uint32_t millimetres);
