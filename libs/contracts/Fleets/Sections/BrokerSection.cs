using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The <c>broker</c> of the site or of a node.</summary>
internal static class BrokerSection
{
    public static BrokerSpec? Read(Field? field)
    {
        if (field?.Text() is not { } text)
        {
            return null;
        }

        if (Uri.TryCreate(text, UriKind.Absolute, out var url)
            && url is { Scheme: "mqtt" or "mqtts", Host.Length: > 0, Port: not 0, UserInfo: "", PathAndQuery: "" or "/", Fragment: "" })
        {
            var tls = url.Scheme == "mqtts";
            return new(url.Host, url.Port > 0 ? url.Port : tls ? 8883 : 1883) { Tls = tls };
        }

        // The text is not repeated, since it may hold a password.
        field.Report("this is not a broker's address. Write mqtt://host:port or mqtts://host:port, with no user or path.");
        return null;
    }
}
