using System.Text;
using Apportion.Contracts;

namespace Apportion.Cli;

/// <summary>Writes a result to a file that the user named, making its folder if need be.</summary>
internal static class OutputFile
{
    /// <summary>Refuses, before the work, a result that would take the place of an input or of another result.</summary>
    public static void RefuseClashes(IEnumerable<string> inputs, IEnumerable<string> outputs)
    {
        var taken = inputs.Select(Target).ToHashSet();
        if (outputs.FirstOrDefault(path => !taken.Add(Target(path))) is { } clash)
        {
            throw new BadInputException($"{clash}: this would overwrite a file that the same run reads or writes. Name another.");
        }
    }

    public static void Write(string path, Action<Stream> write, FileMode mode = FileMode.Create)
    {
        // The file is opened only when all of the result is there.
        using var result = new MemoryStream();
        write(result);
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".");
            using var file = new FileStream(path, mode, FileAccess.Write);
            file.Write(result.ToArray());
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new OperationFailedException($"{path}: cannot write the file: {error.Message}", error);
        }
    }

    public static void WriteText(string path, string text, FileMode mode = FileMode.Create) =>
        Write(path, file => file.Write(Encoding.UTF8.GetBytes(text)), mode);

    /// <summary>The full path without symbolic links, of which any folder on the way may be one.</summary>
    private static string Target(string path)
    {
        var full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(full) is not { } folder)
        {
            return full;
        }

        var file = new FileInfo(Path.Combine(Target(folder), Path.GetFileName(full)));
        var linked = file.LinkTarget is null ? null : file.ResolveLinkTarget(returnFinalTarget: true);
        return Path.Exists(linked?.FullName) ? Target(linked.FullName) : (linked ?? file).FullName;
    }
}
