using System.Globalization;

namespace Apportion.Contracts.Fleets;

/// <summary>The address of a Modbus TCP device: <c>modbus://host:502/unit</c>.</summary>
public static class ModbusUrl
{
    public const string Remedy =
        $"Write it as modbus://host:502/1, where the last number is the unit id, from 0 to 255, and {HostRules.Remedy}.";

    /// <summary>Gives a SunSpec device at that address, or null if the text is not one. The port and the unit may be left out.</summary>
    public static ConverterSpec? Parse(string text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out var url)
            || url is not { Scheme: "modbus", Host.Length: > 0, Port: not 0, UserInfo: "", Query: "", Fragment: "" }
            || HostRules.IsAmbiguous(url.Host))
        {
            return null;
        }

        var spec = new ConverterSpec { Driver = DriverKind.Sunspec, Host = url.Host };
        var path = url.AbsolutePath.Trim('/');
        var unit = spec.Unit;
        return path.Length == 0 || byte.TryParse(path, NumberStyles.None, CultureInfo.InvariantCulture, out unit)
            ? spec with { TcpPort = url.Port < 0 ? spec.TcpPort : url.Port, Unit = unit }
            : null;
    }
}
