using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The <c>broker</c> of the site or of a node: a URL, or a mapping that adds a login.</summary>
internal static class BrokerSection
{
    public static BrokerSpec? Read(Field? field) => field is null or { IsScalar: true } ? ReadUrl(field) : field.Section(ReadMapping);

    private static BrokerSpec ReadMapping(Section section)
    {
        section["password"]?.Report("a fleet file is copied to every node, so it holds no password. Use password_file or password_env.");
        return (ReadUrl(section.Required("url", "mqtt://127.0.0.1:1883")) ?? BrokerSpec.Local) with
        {
            Username = section["username"]?.Text(),
            PasswordFile = section["password_file"]?.Path(),
            PasswordVariable = section["password_env"]?.Text(),
            CaFile = section["ca_file"]?.Path(),
            CertFile = section["cert_file"]?.Path(),
            KeyFile = section["key_file"]?.Path(),
        };
    }

    private static BrokerSpec? ReadUrl(Field? field)
    {
        if (field?.Text() is not { } text)
        {
            return null;
        }

        if (!BrokerSpec.TryParse(text, out var broker, out var problem))
        {
            field.Report(problem + ".");
        }

        return broker;
    }
}
