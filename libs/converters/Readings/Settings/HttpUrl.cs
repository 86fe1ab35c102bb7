using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>The address of something on a device's web server.</summary>
public static class HttpUrl
{
    /// <summary>The URL as messages show it: without its query, in which some devices take a password.</summary>
    public static string Describe(string url) => url.Split('?')[0];

    /// <param name="baseUrl">What a path such as <c>/status</c> is relative to, if anything.</param>
    internal static string? Read(Field field, string? baseUrl)
    {
        if (field.Text() is not { } text)
        {
            return null;
        }

        if (Resolve(text, baseUrl) is not { Scheme: "http" or "https", Host.Length: > 0, Port: not 0, Fragment: "" } url)
        {
            field.Report($"{Spelling.Quote(text.Split('@')[^1])} is not an HTTP address. Write it as http://host/path.");
            return null;
        }

        if (url.UserInfo.Length > 0)
        {
            field.Report("a fleet file is copied to every node, so it holds no login. Remove it from the URL.");
            return null;
        }

        // Uri has by now turned 192.168.001.050 into 192.168.1.40.
        var isRewritten = url.HostNameType == UriHostNameType.IPv4
            && !$"{baseUrl} {text}".Contains($"//{url.Host}", StringComparison.Ordinal);
        if (isRewritten || HostRules.IsAmbiguous(url.Host))
        {
            field.Report($"{HostRules.Remedy}.");
            return null;
        }

        return url.AbsoluteUri;
    }

    private static Uri? Resolve(string text, string? baseUrl)
    {
        if (text.StartsWith('/') && baseUrl is not null)
        {
            text = new Uri(baseUrl).GetLeftPart(UriPartial.Authority) + text;
        }

        return Uri.TryCreate(text, UriKind.Absolute, out var url) ? url : null;
    }
}
