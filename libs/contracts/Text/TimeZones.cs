using System.Globalization;
using System.Text.RegularExpressions;
using TimeZoneConverter;

namespace Apportion.Contracts.Text;

/// <summary>Reads the time zones that users type. Each reading gives null for a text that is not of its kind.</summary>
public static partial class TimeZones
{
    private const int MaxOffsetHours = 14;

    /// <summary>A zone that this machine knows, such as <c>Europe/Berlin</c>.</summary>
    public static TimeZoneInfo? Named(string text)
    {
        var id = OperatingSystem.IsWindows() ? WindowsIdOf(text) : text;
        return Name().IsMatch(text) && TimeZoneInfo.TryFindSystemTimeZoneById(id, out var zone) ? zone : null;
    }

    /// <summary>
    /// What Windows calls an IANA zone; any other name stays as it is. .NET converts names only with ICU, which these programs do not load.
    /// </summary>
    public static string WindowsIdOf(string name) => TZConvert.TryIanaToWindows(name, out var id) ? id : name;

    /// <summary>A fixed offset, such as <c>+01:00</c> or <c>UTC-5</c>.</summary>
    public static TimeZoneInfo? Offset(string text)
    {
        var offset = text.StartsWith("UTC", StringComparison.OrdinalIgnoreCase) ? text[3..] : text;
        return offset is ['+' or '-', ..]
            && TimeSpan.TryParseExact(offset[1..], [@"h\:mm", "hhmm", "%h"], CultureInfo.InvariantCulture, out var size)
            && size.TotalHours <= MaxOffsetHours
                ? TimeZoneInfo.CreateCustomTimeZone(text, offset[0] == '-' ? -size : size, text, text)
                : null;
    }

    /// <summary>The platform opens a name as a path, so no part may start with a dot. Windows has dots and spaces within names.</summary>
    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_+ .()-]{0,39}(/[A-Za-z0-9_+-]{1,32}){0,3}\z")]
    private static partial Regex Name();
}
