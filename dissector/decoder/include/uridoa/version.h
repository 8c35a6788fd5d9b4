/* The library's version, and what lets C++ use its headers. */
#ifndef URIDOA_VERSION_H
#define URIDOA_VERSION_H

/* The version of these headers. The build reads it from this line. */
#define URIDOA_VERSION "1.4.0"

/* Each header puts its declarations between these two. */
#ifdef __cplusplus
#define URIDOA_BEGIN_DECLS extern "C" {
#define URIDOA_END_DECLS }
#else
#define URIDOA_BEGIN_DECLS
#define URIDOA_END_DECLS
#endif

#endif
