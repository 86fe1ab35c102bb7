using System.Globalization;

namespace Apportion.Contracts.Messages;

/// <summary>The random number that tells one start of a service from another. In JSON it is sixteen hex digits.</summary>
public static class BootId
{
    /// <summary>A GUID's bits come from the kernel. RandomNumberGenerator would load OpenSSL, which only TLS needs.</summary>
    public static ulong Draw()
    {
        var random = Guid.NewGuid().ToByteArray();
        return (BitConverter.ToUInt64(random, 0) ^ BitConverter.ToUInt64(random, sizeof(ulong))) | 1;
    }

    public static string Format(ulong boot) => boot.ToString("x16", CultureInfo.InvariantCulture);

    public static bool TryParse(string text, out ulong boot) =>
        ulong.TryParse(text, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out boot);
}
