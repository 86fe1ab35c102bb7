using System.Globalization;
using System.Security.Cryptography;

namespace Apportion.Contracts.Messages;

/// <summary>The random number that tells one start of a service from another. In JSON it is sixteen hex digits.</summary>
public static class BootId
{
    public static ulong Draw() => BitConverter.ToUInt64(RandomNumberGenerator.GetBytes(sizeof(ulong))) | 1;

    public static string Format(ulong boot) => boot.ToString("x16", CultureInfo.InvariantCulture);

    public static bool TryParse(string text, out ulong boot) =>
        ulong.TryParse(text, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out boot);
}
