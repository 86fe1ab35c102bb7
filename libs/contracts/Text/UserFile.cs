using System.Text;
using System.Text.Unicode;

namespace Apportion.Contracts.Text;

/// <summary>Reads the files that users write or export, in whatever encoding their tools chose.</summary>
public static class UserFile
{
    /// <param name="what">What the file is to the user, as in <c>fleet file</c>.</param>
    /// <exception cref="BadInputException">The file is missing, unreadable or too large.</exception>
    public static byte[] ReadBytes(string path, string what, int maxBytes)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            var length = file.CanSeek ? file.Length : 0;

            // A pipe states no length, so the limit is also held while reading.
            using var bytes = new MemoryStream(length <= maxBytes ? (int)length : throw TooLarge());
            var block = new byte[64 * 1024];
            for (int read; (read = file.Read(block)) > 0;)
            {
                bytes.Write(block, 0, bytes.Length + read <= maxBytes ? read : throw TooLarge());
            }

            return bytes.Length == bytes.Capacity ? bytes.GetBuffer() : bytes.ToArray();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = error switch
            {
                _ when Directory.Exists(path) => "it is a folder. Name a file",
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => "there is no such file. Check the path",
                UnauthorizedAccessException => "this user may not read it. Check its permissions",
                _ => error.Message.TrimEnd('.'),
            };
            throw new BadInputException($"{path}: cannot read the {what}: {cause}.", error);
        }

        BadInputException TooLarge() => new($"{path}: the {what} is larger than the limit of {maxBytes / (1024.0 * 1024):0.#} MiB.");
    }

    /// <summary>The text of a file, without its byte-order mark.</summary>
    /// <param name="legacy">The code page of a file that is not Unicode; Latin-1 by default.</param>
    public static string Decode(ReadOnlySpan<byte> bytes, Encoding? legacy = null)
    {
        var (encoding, markLength) = DetectEncoding(bytes, legacy);
        return encoding.GetString(bytes[markLength..]);
    }

    /// <summary>The encoding of a whole file, and how many bytes its byte-order mark takes.</summary>
    public static (Encoding Encoding, int MarkLength) DetectEncoding(ReadOnlySpan<byte> bytes, Encoding? legacy = null) => bytes switch
    {
        [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
        [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
        [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
        [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
        _ when IsMostlyZero(bytes, first: 1) => (Encoding.Unicode, 0),
        _ when IsMostlyZero(bytes, first: 0) => (Encoding.BigEndianUnicode, 0),
        _ => (Utf8.IsValid(bytes) ? Encoding.UTF8 : legacy ?? Encoding.Latin1, 0),
    };

    // UTF-16 without a mark gives itself away: digits and Latin letters have a zero in every other byte.
    private static bool IsMostlyZero(ReadOnlySpan<byte> bytes, int first)
    {
        var pairs = Math.Min(bytes.Length / 2, 512);
        var zeros = 0;
        for (var pair = 0; pair < pairs; pair++)
        {
            zeros += bytes[(2 * pair) + first] == 0 ? 1 : 0;
        }

        return 2 * zeros > pairs;
    }
}
