using System.CommandLine;
using System.Net;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Hosting;

/// <summary>The options that commands share, and what they come to. <see cref="CommandRunner"/> fills them from variables.</summary>
public static class CommonOptions
{
    public const string DefaultFleetFile = "fleet.yaml";
    internal const string VariablePrefix = "APPORTION_";
    private const int MinTokenLength = 16;

    public static Option<string?> Fleet { get; } = new("--fleet") { Description = "The fleet file.", HelpName = "file" };

    public static Option<string?> Broker { get; } =
        new("--broker") { Description = "The broker to use in place of the fleet file's, as mqtt://host:1883.", HelpName = "url" };

    public static Option<int?> HttpPort { get; } = Port("--http-port", "The port for HTTP.");

    public static Option<string?> HttpHost { get; } = new("--http-host")
    {
        Description = "The address for HTTP; 127.0.0.1 unless given. On any other, changing power needs APPORTION_TOKEN.",
        HelpName = "address",
    };

    public static Option<string?> Data { get; } =
        new("--data") { Description = "Where to keep files; apportion-data beside the fleet file unless given.", HelpName = "dir" };

    public static Option<bool> Json { get; } = new("--json") { Description = "Print one JSON object and nothing else." };

    /// <summary>An option for a TCP port, where 0 takes any free one.</summary>
    public static Option<int?> Port(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "port",
        CustomParser = given =>
        {
            if (ushort.TryParse(given.Tokens[0].Value, out var port))
            {
                return port;
            }

            given.AddError($"{name} takes a port from 0 to 65535, not '{given.Tokens[0].Value}'.");
            return null;
        },
    };

    /// <summary><c>--fleet</c>, or else <c>fleet.yaml</c> in the working directory.</summary>
    public static string FleetPath(this ParseResult parsed) =>
        parsed.GetValue(Fleet) is { Length: > 0 } path ? path
        : File.Exists(DefaultFleetFile) ? DefaultFleetFile
        : throw new BadInputException(
            $"There is no {DefaultFleetFile} here. Name a fleet file with --fleet, or write one with 'apportion init'.");

    /// <summary>The fleet file as written. Pass the broker that is to be used through <see cref="BrokerOr"/>.</summary>
    public static Fleet LoadFleet(this ParseResult parsed) => FleetFile.Load(parsed.FleetPath());

    /// <summary>Where the data directory is, or would be.</summary>
    public static string DataPath(this ParseResult parsed) =>
        parsed.GetValue(Data) is { Length: > 0 } given ? given : DataBeside(parsed.FleetPath());

    public static string DataBeside(string fleetFile) =>
        Path.Combine(Path.GetDirectoryName(Path.GetFullPath(fleetFile))!, "apportion-data");

    /// <summary>The data directory, made if it is missing.</summary>
    public static string DataDirectory(this ParseResult parsed) => MakeDataDirectory(parsed.DataPath());

    /// <returns>The directory's full path.</returns>
    public static string MakeDataDirectory(string path)
    {
        try
        {
            return Directory.CreateDirectory(path).FullName;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new OperationFailedException($"Cannot keep data in {path}: {failure.Message} Choose another place with --data.", failure);
        }
    }

    /// <summary>The fleet file's broker, overridden by <c>--broker</c> and the <c>APPORTION_BROKER_*</c> variables.</summary>
    public static BrokerSpec BrokerOr(this ParseResult parsed, BrokerSpec broker)
    {
        if (parsed.GetValue(Broker) is { } url)
        {
            broker = BrokerSpec.TryParse(url, out var given, out var problem)
                ? broker with { Host = given.Host, Port = given.Port, Tls = given.Tls }
                : throw new BadInputException($"--broker or APPORTION_BROKER is wrong: {problem}.");
        }

        if (Variable("BROKER_PASSWORD_FILE") is { } file)
        {
            broker = broker with { PasswordFile = file, PasswordVariable = null };
        }
        else if (Variable("BROKER_PASSWORD") is not null)
        {
            broker = broker with { PasswordFile = null, PasswordVariable = VariablePrefix + "BROKER_PASSWORD" };
        }

        return broker with
        {
            Username = Variable("BROKER_USERNAME") ?? broker.Username,
            CaFile = Variable("BROKER_CA_FILE") ?? broker.CaFile,
            CertFile = Variable("BROKER_CERT_FILE") ?? broker.CertFile,
            KeyFile = Variable("BROKER_KEY_FILE") ?? broker.KeyFile,
        };
    }

    /// <summary>From <c>--http-port</c>, <c>--http-host</c> and the token's variables. Null when there is no port.</summary>
    public static HttpSettings? Http(this ParseResult parsed, int? defaultPort = null)
    {
        if ((parsed.GetValue(HttpPort) ?? defaultPort) is not { } port)
        {
            return null;
        }

        var token = Variable("TOKEN_FILE") is { } file ? Secret.FromFile(file, "token") : Variable("TOKEN");
        if (token is not null && (token.Length < MinTokenLength || token.AsSpan().ContainsAnyExceptInRange('!', '~')))
        {
            throw new BadInputException(
                $"The token needs at least {MinTokenLength} ASCII characters and no spaces. Make one with 'openssl rand -hex 16'.");
        }

        var address = parsed.GetValue(HttpHost) switch
        {
            null or "localhost" => IPAddress.Loopback,
            var host when IPAddress.TryParse(host, out var given) => given,
            var host => throw new BadInputException($"--http-host takes an IP address such as 0.0.0.0, not '{host}'."),
        };
        return new(port) { Address = address, Token = token };
    }

    /// <summary>The value of an option's variable, such as <c>APPORTION_HTTP_PORT</c> for <c>--http-port</c>.</summary>
    public static string? VariableValue(this Option option) => Variable(VariableSuffix(option));

    internal static string VariableSuffix(Option option) => option.Name.TrimStart('-').Replace('-', '_').ToUpperInvariant();

    /// <summary>An empty variable counts as not set, which is how compose passes one that is missing.</summary>
    internal static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(VariablePrefix + name) is { Length: > 0 } value ? value : null;
}
