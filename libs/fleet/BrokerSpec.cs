using System.Diagnostics.CodeAnalysis;

namespace Apportion.Contracts.Fleets;

/// <summary>Where an MQTT broker listens, and how to log in to it.</summary>
public sealed record BrokerSpec(string Host, int Port)
{
    public static BrokerSpec Local { get; } = new("127.0.0.1", 1883);

    public bool Tls { get; init; }

    public string? Username { get; init; }

    /// <summary>A file that holds the password. The password itself is kept in no record, so that nothing can print it.</summary>
    public string? PasswordFile { get; init; }

    /// <summary>The environment variable that holds the password.</summary>
    public string? PasswordVariable { get; init; }

    /// <summary>PEM certificates to trust in place of the system's.</summary>
    public string? CaFile { get; init; }

    /// <summary>This client's PEM certificate, for mutual TLS.</summary>
    public string? CertFile { get; init; }

    /// <summary>The key of <see cref="CertFile"/>, unless that file holds it too.</summary>
    public string? KeyFile { get; init; }

    /// <summary>Reads <c>mqtt://host:port</c> or <c>mqtts://host:port</c>. The problem never quotes a possible password.</summary>
    public static bool TryParse(string url, [NotNullWhen(true)] out BrokerSpec? broker, [NotNullWhen(false)] out string? problem)
    {
        (broker, problem) = (null, null);
        if (url.Contains('@', StringComparison.Ordinal))
        {
            problem = "a broker's URL must not hold a login; give username and password_file, or APPORTION_BROKER_USERNAME and "
                + "APPORTION_BROKER_PASSWORD";
        }
        else if (Uri.TryCreate(url.Trim(), UriKind.Absolute, out var uri)
            && uri is { Scheme: "mqtt" or "mqtts", IdnHost.Length: > 0, Port: not 0, PathAndQuery: "/" or "", Fragment: "" })
        {
            if (HostRules.IsAmbiguous(uri.IdnHost))
            {
                problem = HostRules.Remedy;
                return false;
            }

            var tls = uri.Scheme == "mqtts";
            var defaultPort = tls ? 8883 : 1883;
            broker = new(uri.IdnHost, uri.Port > 0 ? uri.Port : defaultPort) { Tls = tls };
            return true;
        }

        problem ??= "a broker's URL looks like mqtt://host:1883, or mqtts://host:8883 for TLS";
        return false;
    }

    public override string ToString() =>
        $"{(Tls ? "mqtts" : "mqtt")}://{(Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]" : Host)}:{Port}";
}
