/* Under Wine, this stands in for the ffmpeg.exe or ffprobe.exe that PROGRAM names: it runs Linux's, with the paths
 * translated, and then passes on what that wrote. */

#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <windows.h>

static char *(*unix_name)(const wchar_t *);

static char *translated(const wchar_t *word) {
    size_t prefix = wcsncmp(word, L"file:", 5) ? 0 : 5;
    char *text = calloc(1, 32768);
    if (prefix || word[0] == L'/' || (word[0] && word[1] == L':' && word[2] == L'\\')) {
        /* The tests know where their files were when they were compiled, which is a path of Linux's. */
        const char *path = unix_name(word + prefix);
        sprintf(text, "%s%s", prefix ? "file:" : "", path ? path : "");
    } else {
        WideCharToMultiByte(CP_UTF8, 0, word, -1, text, 32768, NULL, NULL);
    }
    return text;
}

int wmain(int count, wchar_t **words) {
    LONG (*spawn)(char **, int) = (void *)GetProcAddress(GetModuleHandleA("ntdll"), "__wine_unix_spawnvp");
    unix_name = (void *)GetProcAddress(GetModuleHandleA("kernel32"), "wine_get_unix_file_name");
    wchar_t folder[MAX_PATH], written[MAX_PATH];
    GetTempPathW(MAX_PATH, folder);
    GetTempFileNameW(folder, L"out", 0, written);

    char *shell[] = {"/bin/sh", "-c", "cd \"$1\" && shift && exec \"$@\" >\"$0\"", unix_name(written), unix_name(L"."), PROGRAM};
    char **arguments = memcpy(calloc(count + 6, sizeof(char *)), shell, sizeof shell);
    for (int word = 1; word < count; word++) arguments[5 + word] = translated(words[word]);
    LONG status = spawn(arguments, TRUE);

    static char bytes[1 << 16];
    int file = _wopen(written, _O_RDONLY | _O_BINARY | _O_TEMPORARY), length;
    _setmode(1, _O_BINARY);
    while ((length = _read(file, bytes, sizeof bytes)) > 0 && _write(1, bytes, length) == length) {}
    return status;
}
