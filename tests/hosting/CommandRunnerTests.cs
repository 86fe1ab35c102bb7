using System.CommandLine;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Hosting.Tests;

/// <summary>The only tests here that read or set <c>APPORTION_*</c> variables, so they run one after another.</summary>
public sealed class CommandRunnerTests
{
    private static readonly BrokerSpec FromFile = new("file", 1) { Username = "file", PasswordFile = "file" };

    [Theory]
    [InlineData("", "", "mqtt://file:1 False")]
    [InlineData("", "BROKER=", "mqtt://file:1 False")]
    [InlineData("", "BROKER=mqtt://variable JSON=1", "mqtt://variable:1883 True")]
    [InlineData("--broker mqtts://flag", "BROKER=mqtt://variable JSON=false", "mqtts://flag:8883 False")]
    public async Task A_flag_overrides_a_variable_which_overrides_the_fleet_file(string args, string variables, string expected) =>
        Assert.Equal(
            (0, expected, ""),
            await RunAsync(args, variables, parsed => $"{parsed.BrokerOr(FromFile)} {parsed.GetValue(CommonOptions.Json)}"));

    [Fact]
    public async Task A_password_in_a_variable_replaces_the_files_and_is_never_copied()
    {
        var (_, output, _) = await RunAsync("", "BROKER_USERNAME=ops BROKER_PASSWORD=sesame", parsed =>
            parsed.BrokerOr(FromFile) is var broker ? $"{broker.Username}|{broker.PasswordFile}|{broker.PasswordVariable}" : "");

        Assert.Equal("ops||APPORTION_BROKER_PASSWORD", output);
    }

    [Theory]
    [InlineData("--nonsense", "", "'--nonsense'")]
    [InlineData("--http-prot 80", "", "Did you mean '--http-port'?")]
    [InlineData("--http-port 70000", "", "from 0 to 65535")]
    [InlineData("--http-port", "", "--http-port")]
    [InlineData("--http-host --json", "", "--http-host needs a value, and got '--json'")]
    [InlineData("--http-host --http-port 0", "", "--http-host needs a value")]
    [InlineData("--http-host \"\"", "", "--http-host needs a value, and got ''")]
    [InlineData("", "HTTP_PORT=eighty", "APPORTION_HTTP_PORT")]
    [InlineData("--http-port 0 --http-host everywhere", "", "IP address")]
    [InlineData("--http-port 0", "TOKEN=short", "at least 16")]
    [InlineData("--broker localhost:1883", "", "mqtt://host:1883")]
    public async Task Bad_input_is_one_line_and_exit_code_2(string args, string variables, string cause)
    {
        var (code, output, error) = await RunAsync(args, variables, parsed => $"{parsed.Http()}{parsed.BrokerOr(FromFile)}");

        Assert.Equal((2, ""), (code, output));
        Assert.Contains(cause, Assert.Single(error.Split('\n')));
    }

    [Fact]
    public async Task Any_other_failure_is_one_line_and_exit_code_1()
    {
        Assert.Equal((1, "", "No way."), await RunAsync("", "", _ => throw new OperationFailedException("No\nway.")));
        Assert.Equal(
            (1, "", "Internal error: Oops (InvalidOperationException; APPORTION_DEBUG=1 shows where)."),
            await RunAsync("", "", _ => throw new InvalidOperationException("Oops")));
    }

    private static async Task<(int Code, string Output, string Error)> RunAsync(
        string args, string variables, Func<ParseResult, string> act)
    {
        var command = new Command("service") { CommonOptions.Broker, CommonOptions.HttpPort, CommonOptions.HttpHost, CommonOptions.Json };
        command.SetAction(parsed => parsed.InvocationConfiguration.Output.Write(act(parsed)));
        var settings = variables.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(variable => variable.Split('=')).ToList();
        using StringWriter output = new(), error = new();
        settings.ForEach(setting => Environment.SetEnvironmentVariable("APPORTION_" + setting[0], setting[1]));
        try
        {
            var words = args.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => word.Trim('"'));
            var code = await CommandRunner.RunAsync(command, [.. words], output, error);
            return (code, output.ToString(), error.ToString().TrimEnd());
        }
        finally
        {
            settings.ForEach(setting => Environment.SetEnvironmentVariable("APPORTION_" + setting[0], null));
        }
    }
}
