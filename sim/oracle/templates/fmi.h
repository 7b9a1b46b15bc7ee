/* The few declarations that a co-simulation unit needs for FMI 2.0. They are our own wording of the
 * standard's binary interface, so the official headers are not needed to build it. */
#ifndef {{ b }}_FMI_H
#define {{ b }}_FMI_H

#include <stddef.h>

#if defined(_WIN32) || defined(__CYGWIN__)
#define FMI_VISIBLE __declspec(dllexport)
#elif defined(__GNUC__)
#define FMI_VISIBLE __attribute__((visibility("default")))
#else
#define FMI_VISIBLE
#endif

/* A tool that links several units into one program gives the functions of each a prefix. */
#ifdef FMI2_FUNCTION_PREFIX
#define FMI_JOINED(prefix, name) prefix##name
#define FMI_PREFIXED(prefix, name) FMI_JOINED(prefix, name)
#define FMI(name) FMI_PREFIXED(FMI2_FUNCTION_PREFIX, name)
#else
#define FMI(name) name
#endif

typedef enum { FMI_OK, FMI_WARNING, FMI_DISCARD, FMI_ERROR, FMI_FATAL, FMI_PENDING } fmi_status;
typedef enum { FMI_MODEL_EXCHANGE, FMI_CO_SIMULATION } fmi_type;
typedef enum { FMI_STEP_STATUS, FMI_PENDING_STATUS, FMI_LAST_TIME, FMI_TERMINATED } fmi_question;

typedef void (*fmi_logger)(void *environment, const char *instance, fmi_status status,
                           const char *category, const char *format, ...);

typedef struct {
    fmi_logger logger;
    void *(*allocate)(size_t count, size_t size);
    void (*release)(void *memory);
    void (*step_finished)(void *environment, fmi_status status);
    void *environment;
} fmi_callbacks;

#endif
