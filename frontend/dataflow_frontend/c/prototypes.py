"""The functions of the standard library and of POSIX, for files that call them undeclared.

A name in this table has a meaning, so its result is no free choice even where it is not modelled.
"""

from dataflow_frontend.c.names import NONDET

_OF_ONE_FLOAT = """acos asin atan cos sin tan acosh asinh atanh cosh sinh tanh exp exp2 expm1 log
    log10 log1p log2 logb cbrt fabs sqrt erf erfc lgamma tgamma ceil floor nearbyint rint round
    trunc"""
# F stands for each floating type, and the names get its suffix.
_MATHEMATICS = {
    "F (F)": _OF_ONE_FLOAT,
    "F (F, F)": "atan2 hypot pow fmod remainder copysign nextafter fdim fmax fmin",
    "F (F, F, F)": "fma",
    "F (F, int)": "ldexp scalbn",
    "F (F, long)": "scalbln",
    "F (F, long double)": "nexttoward",
    "F (F, P)": "frexp modf",
    "F (F, F, P)": "remquo",
    "F (S)": "nan",
    "int (F)": "ilogb __isnan __isinf __finite __fpclassify __signbit",
    "long (F)": "lround llround lrint llrint",
    "F (F _Complex)": "cabs carg creal cimag",
    "F _Complex (F _Complex)": "conj cexp clog csqrt csin ccos",
    "F _Complex (F _Complex, F _Complex)": "cpow",
}
# P is a pointer, S a string and Z a size.
_OTHERS = {
    "int (double)": "isnan isinf isfinite isnormal signbit fpclassify",
    "int (double, double)": "isgreater isgreaterequal isless islessequal islessgreater isunordered",
    "double (S)": "atof",
    "double (S, P)": "strtod",
    "float (S, P)": "strtof",
    "long double (S, P)": "strtold",
    "double (long, long)": "difftime",
    "double (void)": "drand48",
    "int (void)": "rand getchar getchar_unlocked getwchar fegetround pause getpid getppid",
    "int (int)": """abs isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct
        isspace isupper isxdigit isascii toascii tolower toupper iswalpha iswdigit iswspace
        iswupper iswlower iswalnum towlower towupper fesetround ffs putchar putchar_unlocked
        putwchar raise close dup isatty usleep""",
    "int (int, int)": "kill dup2",
    "int (S)": "atoi system puts remove putenv unsetenv unlink chdir rmdir mkstemp",
    "int (S, S)": "strcmp strcoll strcasecmp rename",
    "int (S, S, Z)": "strncmp strncasecmp",
    "int (S, ...)": "printf scanf open creat access mkdir execl execlp",
    "int (P, ...)": "wprintf",
    "int (P, S, ...)": "fprintf sprintf asprintf fscanf sscanf",
    "int (int, ...)": "dprintf fcntl ioctl",
    "int (P, Z, S, ...)": "snprintf",
    "int (P, Z, S, P)": "vsnprintf",
    "int (P, S, P)": "vfprintf vsprintf vfscanf vsscanf",
    "int (S, P)": "vprintf vscanf fputs stat execv execvp",
    "int (S, P, P)": "execve",
    "int (S, S, int)": "setenv",
    "int (P)": """getc fgetc getc_unlocked fclose pclose fflush feof ferror fileno rand_r pipe wait
        atexit at_quick_exit setjmp _setjmp""",
    "int (P, P)": "wcscmp fgetpos fsetpos nanosleep gettimeofday",
    "int (P, int)": "timespec_get wctomb sigsetjmp",
    "int (P, Z)": "mblen",
    "int (int, P)": "putc fputc ungetc fstat clock_gettime",
    "int (int, P, int)": "waitpid",
    "int (int, P, P)": "getopt sigaction",
    "int (P, P, Z)": "memcmp bcmp wcsncmp mbtowc",
    "int (P, Z, Z)": "posix_memalign",
    "int (P, long, int)": "fseek fseeko",
    "int (P, P, int, Z)": "setvbuf",
    "unsigned (void)": "getuid geteuid getgid arc4random",
    "unsigned (unsigned)": "sleep alarm htonl ntohl arc4random_uniform",
    "unsigned short (unsigned short)": "htons ntohs",
    "long (void)": "clock random lrand48",
    "long (int)": "sysconf",
    "long (long)": "labs llabs imaxabs",
    "long (S)": "atol atoll",
    "long (P)": "ftell ftello time mktime",
    "long (S, P, int)": "strtol strtoll strtoimax",
    "long (int, P, Z)": "read write",
    "long (int, long, int)": "lseek",
    "long (P, P, P)": "getline",
    "long (P, P, int, P)": "getdelim",
    "Z (S)": "strlen",
    "Z (P)": "wcslen",
    "Z (S, Z)": "strnlen",
    "Z (S, S)": "strspn strcspn",
    "Z (P, P, Z)": "strxfrm strlcpy strlcat mbstowcs wcstombs",
    "Z (S, P, int)": "strtoul strtoull strtoumax",
    "Z (P, Z, Z, P)": "fread fwrite",
    "Z (P, Z, S, P)": "strftime",
    "char *(S)": "strdup getenv",
    "char *(P)": "gets tmpnam ctime asctime",
    "char *(int)": "strerror",
    "char *(S, S)": "strcpy stpcpy strcat strstr strpbrk strtok",
    "char *(S, S, Z)": "strncpy strncat",
    "char *(S, int)": "strchr strrchr",
    "char *(S, Z)": "strndup getcwd",
    "char *(P, S)": "strsep",
    "char *(P, S, P)": "strtok_r",
    "char *(P, int, P)": "fgets",
    "char *(int, S)": "setlocale",
    "P (void)": "tmpfile",
    "P (Z)": "malloc alloca",
    "P (Z, Z)": "calloc aligned_alloc",
    "P (P, Z)": "realloc",
    "P (P, P)": "fopen popen open_memstream",
    "P (P, P, P)": "freopen",
    "P (int, S)": "fdopen",
    "P (P, Z, S)": "fmemopen",
    "P (P, P, Z)": "memcpy memmove",
    "P (P, int, Z)": "memset memchr",
    "P (P, P, Z, Z, P)": "bsearch",
    "P (P, Z, int, int, int, long)": "mmap",
    "P (int, P)": "signal",
    "int *(void)": "__errno_location",
    "struct tm *(P)": "localtime gmtime",
    "struct tm *(P, P)": "localtime_r gmtime_r",
    "struct lconv *(void)": "localeconv",
    "struct __div (int, int)": "div",
    "struct __ldiv (long, long)": "ldiv lldiv",
    "void (P)": "free perror rewind clearerr",
    "void (unsigned)": "srand srandom",
    "void (long)": "srand48",
    "void (P, P)": "setbuf",
    "void (P, Z)": "bzero",
    "void (P, P, Z)": "bcopy",
    "void (P, int)": "longjmp _longjmp siglongjmp",
    "void (P, Z, Z, P)": "qsort",
}
_CHOICES = {
    "_Bool": "bool _Bool",
    "unsigned char": "uchar u8",
    "unsigned short": "ushort u16",
    "unsigned": "uint unsigned unsigned_int u32",
    "long": "long longlong loff_t",
    "Z": "ulong ulonglong size_t u64",
    "P": "pointer pchar",
    **{name: name for name in ("char", "short", "float", "double")},
}

LIBRARY = {name: type_ for type_, names in _OTHERS.items() for name in names.split()} | {
    name + suffix: type_.replace("F", float_type)
    for suffix, float_type in (("", "double"), ("f", "float"), ("l", "long double"))
    for type_, names in _MATHEMATICS.items()
    for name in names.split()
}
_TYPES = {
    NONDET + name: f"{type_} ()" for type_, names in _CHOICES.items() for name in names.split()
}
_SPELLED = str.maketrans({"P": "void *", "S": "const char *", "Z": "unsigned long"})


def prototype(name: str) -> str | None:
    """A declaration of `name`, if it is known."""
    if name == "offsetof":
        return "#define offsetof __builtin_offsetof"
    type_ = LIBRARY.get(name) or _TYPES.get(name)
    return type_ and f"__typeof__({type_.translate(_SPELLED)}) {name};"
