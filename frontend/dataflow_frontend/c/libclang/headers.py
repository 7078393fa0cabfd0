"""The headers: the system's where they are those of x86-64 Linux, and otherwise built-in ones.

The built-in ones have types and macros, and `prototypes` has the functions. clang brings those
that need no library, such as <stddef.h>, <stdint.h>, <limits.h> and <float.h>.
"""

import os
import platform
import re
import sys

_SYSTEM_FOLDERS = ("/usr/local/include", "/usr/include/x86_64-linux-gnu", "/usr/include")


def system_folders() -> tuple[str, ...]:
    fits = sys.platform == "linux" and platform.machine() == "x86_64"
    if not (fits and os.path.isfile("/usr/include/stdio.h")):
        return ()
    return tuple(filter(os.path.isdir, _SYSTEM_FOLDERS))


def _defines(**macros: object) -> str:
    return "".join(f"#define {name} {value}\n" for name, value in macros.items())


def _formats(bits: int) -> str:
    printed, scanned = "l" * (bits == 64), {8: "hh", 16: "h", 32: "", 64: "l"}[bits]
    return "".join(
        f'#define PRI{c}{bits} "{printed}{c}"\n#define SCN{c}{bits} "{scanned}{c}"\n'
        for c in "diouxX"
    )


def _numbered(names: str, first: int = 1) -> str:
    return _defines(**{name: number for number, name in enumerate(names.split(), first)})


_STDDEF, _TYPES = "#include <stddef.h>\n", "#include <sys/types.h>\n"
_ERRORS = """EPERM ENOENT ESRCH EINTR EIO ENXIO E2BIG ENOEXEC EBADF ECHILD EAGAIN ENOMEM EACCES
    EFAULT ENOTBLK EBUSY EEXIST EXDEV ENODEV ENOTDIR EISDIR EINVAL ENFILE EMFILE ENOTTY ETXTBSY
    EFBIG ENOSPC ESPIPE EROFS EMLINK EPIPE EDOM ERANGE EDEADLK ENAMETOOLONG ENOLCK ENOSYS"""
_SIGNALS = """SIGHUP SIGINT SIGQUIT SIGILL SIGTRAP SIGABRT SIGBUS SIGFPE SIGKILL SIGUSR1 SIGSEGV
    SIGUSR2 SIGPIPE SIGALRM SIGTERM"""
_ERRNO = "#undef errno\nextern int errno;\n#define errno errno\n"
# clang would make these narrower than Linux has them.
_FAST = [f"{sign}int_fast{bits}_t" for sign in ("", "u") for bits in (16, 32)]


def _as_wide_as_64(name: str) -> str:
    macro = name.upper().removesuffix("T")
    limits = [macro + end for end in ("MAX", "MIN")[: 1 + (name[0] == "i")]]
    redefined = (
        f"#undef {each}\n#define {each} {re.sub('16|32', '64', each)}\n" for each in limits
    )
    return f"#undef {name}\ntypedef {re.sub('16|32', '64', name)} {name};\n{''.join(redefined)}"


_ONCE = {
    "stdint.h": _defines(**{name: f"__narrow_{name}" for name in _FAST})
    + "#include_next <stdint.h>\n"
    + "".join(map(_as_wide_as_64, _FAST)),
    "inttypes.h": "#include <stdint.h>\n" + "".join(map(_formats, (8, 16, 32, 64))),
    "stdlib.h": _STDDEF
    + "typedef struct __div { int quot, rem; } div_t;\n"
    + "typedef struct __ldiv { long quot, rem; } ldiv_t, lldiv_t;\n"
    + _defines(EXIT_SUCCESS=0, EXIT_FAILURE=1, RAND_MAX=2**31 - 1),
    "stdio.h": _STDDEF
    + "typedef long ssize_t, off_t;\n"
    + "typedef struct _IO_FILE FILE; typedef struct { long at[2]; } fpos_t;\n"
    + "extern FILE *stdin, *stdout, *stderr;\n"
    + _defines(EOF="(-1)", BUFSIZ=8192, FILENAME_MAX=4096, FOPEN_MAX=16, L_tmpnam=20)
    + _numbered("SEEK_SET SEEK_CUR SEEK_END", 0)
    + _numbered("_IOFBF _IOLBF _IONBF", 0),
    "errno.h": _ERRNO + _numbered(_ERRORS) + _defines(EWOULDBLOCK=11, EOVERFLOW=75, EILSEQ=84),
    "math.h": "typedef float float_t; typedef double double_t;\n"
    + _defines(M_PI=3.141592653589793, M_E=2.718281828459045, M_SQRT2=1.4142135623730951)
    + _defines(M_PI_2="(M_PI / 2)", M_PI_4="(M_PI / 4)", M_LN2=0.6931471805599453)
    + _defines(INFINITY="1e99f", HUGE_VAL="1e999", HUGE_VALF="1e99f", NAN="(0.0f / 0.0f)")
    + _numbered("FP_NAN FP_INFINITE FP_ZERO FP_SUBNORMAL FP_NORMAL", 0),
    "complex.h": _defines(complex="_Complex", _Complex_I="1.0iF", I="_Complex_I"),
    "time.h": _TYPES
    + "struct timespec { time_t tv_sec; long tv_nsec; };\n"
    + "struct tm { int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday,\n"
    + "  tm_isdst; long tm_gmtoff; const char *tm_zone; };\n"
    + _defines(CLOCKS_PER_SEC="1000000L", TIME_UTC=1, CLOCK_REALTIME=0, CLOCK_MONOTONIC=1),
    "locale.h": _STDDEF
    + "struct lconv { char *decimal_point, *thousands_sep, *grouping; };\n"
    + _numbered("LC_CTYPE LC_NUMERIC LC_TIME LC_COLLATE LC_MONETARY LC_MESSAGES LC_ALL", 0),
    "sys/types.h": _STDDEF
    + "typedef long ssize_t, off_t, time_t, clock_t; typedef int pid_t; typedef unsigned mode_t;\n",
    "unistd.h": _TYPES
    + "extern char *optarg; extern int optind, opterr, optopt;\n"
    + _numbered("STDIN_FILENO STDOUT_FILENO STDERR_FILENO", 0),
    "fcntl.h": _TYPES
    + _numbered("O_RDONLY O_WRONLY O_RDWR", 0)
    + _defines(O_CREAT=64, O_EXCL=128, O_TRUNC=512, O_APPEND=1024, O_NONBLOCK=2048)
    + _defines(O_CLOEXEC=524288, F_GETFD=1, F_SETFD=2, F_GETFL=3, F_SETFL=4),
    "setjmp.h": "typedef long jmp_buf[25], sigjmp_buf[25];\n",
    "signal.h": "typedef int sig_atomic_t;\n"
    + _numbered(_SIGNALS)
    + _defines(SIG_DFL="((void (*)(int))0)", SIG_IGN="((void (*)(int))1)")
    + _defines(SIG_ERR="((void (*)(int))-1)"),
    "pthread.h": _STDDEF
    + "typedef unsigned long pthread_t; typedef struct { long state[5]; } pthread_mutex_t;\n"
    + "typedef struct { long state[6]; } pthread_cond_t;\n"
    + _defines(PTHREAD_MUTEX_INITIALIZER="{{0}}", PTHREAD_COND_INITIALIZER="{{0}}"),
    "wchar.h": _STDDEF + "typedef unsigned wint_t;\n" + _defines(WEOF="0xffffffffu"),
    "ctype.h": "",
    **dict.fromkeys(("string.h", "strings.h", "malloc.h", "alloca.h"), _STDDEF),
}

# An `assert` stays a call of that name, whatever the system makes of it.
_ASSERT = """#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0)
#else
#define assert assert
#endif
#define static_assert _Static_assert
"""
BUILT_IN = {name: f"#pragma once\n{text}" for name, text in _ONCE.items()} | {"assert.h": _ASSERT}

# These come before the system's own. Without `__GNUC__`, glibc would turn off all attributes.
BEFORE_SYSTEM = {
    "assert.h": _ASSERT,
    "errno.h": f"#include_next <errno.h>\n{_ERRNO}",
    "sys/cdefs.h": "#include_next <sys/cdefs.h>\n#undef __attribute__\n#undef __extension__\n",
}

_WELL_KNOWN = {"stddef.h": "size_t|ptrdiff_t|NULL", "stdarg.h": "va_list"}
_WELL_KNOWN |= {"stdint.h": r"u?int\w+_t", "limits.h": "U?(INT|LONG|LLONG)_M(IN|AX)"}
_WELL_KNOWN |= {"stdbool.h": "bool|true|false", "stdio.h": "FILE|EOF|std(in|out|err)"}


def header_defining(name: str) -> str | None:
    return next((each for each, names in _WELL_KNOWN.items() if re.fullmatch(names, name)), None)
