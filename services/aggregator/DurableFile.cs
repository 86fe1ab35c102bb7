using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Apportion.Aggregator;

/// <summary>Files that are replaced whole, so that a power cut leaves the old content or the new.</summary>
internal static class DurableFile
{
    public static bool IsFailure(Exception error) => error is IOException or UnauthorizedAccessException;

    public static void Replace(string path, byte[] content)
    {
        var temporary = path + ".new";
        using (var file = File.Create(temporary))
        {
            file.Write(content);
            file.Flush(flushToDisk: true);
        }

        File.Move(temporary, path, overwrite: true);
        FlushDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
    }

    /// <summary>Renames a damaged file, without overwriting one that was set aside before.</summary>
    /// <returns>A sentence that says what became of it.</returns>
    public static string SetAside(string path)
    {
        var aside = $"{path}.damaged";
        for (var number = 2; Path.Exists(aside); number++)
        {
            aside = $"{path}.damaged.{number}";
        }

        try
        {
            File.Move(path, aside);
            return $"It was set aside as {aside}.";
        }
        catch (Exception error) when (IsFailure(error))
        {
            return $"It could not be set aside: {error.Message}";
        }
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    /// <summary>Until its directory is flushed, a power cut can undo a rename. .NET will not open a directory, so libc does.</summary>
    private static void FlushDirectory(string directory)
    {
        if (OperatingSystem.IsLinux() && Open(Encoding.UTF8.GetBytes(directory + '\0'), flags: 0) is >= 0 and var descriptor)
        {
            using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
            RandomAccess.FlushToDisk(handle);
        }
    }
}
