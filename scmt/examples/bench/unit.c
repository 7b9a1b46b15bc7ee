/* The unit has one mistake: it starts its count again whenever the train stops. */
#include "unit.h"

void unit_cycle(unit *self, uint32_t metres_per_hour, uint32_t millimetres)
{
    self->standstill = metres_per_hour < 3000;
    self->error = self->standstill && self->is_counting && millimetres - self->origin >= 5000;
    if (!self->standstill) {
        self->is_counting = false;
    } else if (self->error || metres_per_hour == 0) {
        self->is_counting = true;
        self->origin = millimetres;
    }
}
