using System.Text;
using Apportion.Contracts;

namespace Apportion.Cli;

/// <summary>Writes a result to a file that the user named, making its folder if need be.</summary>
internal static class OutputFile
{
    public static void Write(string path, Action<Stream> write, FileMode mode = FileMode.Create)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".");
            using var file = new FileStream(path, mode, FileAccess.Write);
            write(file);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new OperationFailedException($"{path}: cannot write the file: {error.Message}", error);
        }
    }

    public static void WriteText(string path, string text, FileMode mode = FileMode.Create) =>
        Write(path, file => file.Write(Encoding.UTF8.GetBytes(text)), mode);
}
