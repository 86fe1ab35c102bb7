using System.Net;

namespace Apportion.Contracts.Fleets;

public enum OpenAdrVersion
{
    V30,
    V31,
}

/// <summary>The utility's OpenADR 3 server (the VTN), whose client (a VEN) the aggregator is.</summary>
/// <param name="Url">The base of the API, with a slash at its end.</param>
public sealed record OpenAdrSpec(Uri Url, string ClientId)
{
    public string? SecretFile { get; init; }

    public string? SecretVariable { get; init; }

    /// <summary>Null to ask the server.</summary>
    public Uri? TokenUrl { get; init; }

    public string? Scope { get; init; }

    /// <summary>The authorities that may vouch for the server, in place of the system's.</summary>
    public string? CaFile { get; init; }

    /// <summary>Null to ask the server.</summary>
    public OpenAdrVersion? Version { get; init; }

    /// <summary>Null for every program that the server shows.</summary>
    public string? ProgramId { get; init; }

    /// <summary>If there are any, an event that names targets is followed only if it names one of these.</summary>
    public IReadOnlyList<string> Targets { get; init; } = [];

    /// <summary>The <c>clientName</c> of reports, where that is not the <see cref="ClientId"/>.</summary>
    public string? VenName { get; init; }

    /// <summary>The standard counts set-points and reports as consumption. Some programs count them as generation.</summary>
    public bool IsPositiveExport { get; init; }

    public TimeSpan Poll { get; init; } = TimeSpan.FromSeconds(30);

    public static bool IsLoopback(Uri url) =>
        IPAddress.TryParse(url.DnsSafeHost, out var address) ? IPAddress.IsLoopback(address) : url.Host == "localhost";

    /// <summary>Whether a secret may be sent there: over TLS, or without it on this machine.</summary>
    public static bool IsPrivate(Uri url) => url.Scheme == Uri.UriSchemeHttps || (url.Scheme == Uri.UriSchemeHttp && IsLoopback(url));
}
