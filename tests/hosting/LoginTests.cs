using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Hosting.Tests;

public sealed class LoginTests : IDisposable
{
    private static readonly DateTimeOffset Now = TimeProvider.System.GetUtcNow();

    private readonly TempFolder folder = new();

    [Fact]
    public async Task A_password_from_a_file_logs_in_and_a_wrong_one_is_refused_without_being_shown()
    {
        await ChildProcess.RunAsync("mosquitto_passwd", ["-c", "-b", folder["passwords"], "ops", "open sesame"]);
        await using var broker = await Mosquitto.StartNewAsync($"password_file {folder["passwords"]}");
        var login = broker.Address with { Username = "ops", PasswordFile = folder.Write("right", "open sesame\r\n") };

        await using var client = await Client.ConnectAsync(login);
        var refusal = await RefusalAsync(login with { PasswordFile = folder.Write("wrong", "open barley") });

        Assert.Contains("refused the login", refusal);
        Assert.DoesNotContain("barley", refusal);
    }

    [Fact]
    public async Task A_publication_that_the_access_rules_refuse_is_reported_once_and_blocks_nothing()
    {
        await using var broker = await Mosquitto.StartNewAsync($"allow_anonymous true\nacl_file {folder.Write("acl", "topic in/#\n")}");
        await using var client = await Client.ConnectAsync(broker.Address, settings => settings with { Will = null });

        client.Publish(Delivery.Queued, "1", "2", "3");
        client.Connection.Publish(Client.Message("in/a", "allowed", Delivery.Queued));

        await client.UntilAsync("allowed");
        await Wait.UntilAsync(() => client.Counted("unsent") == 3);
        Assert.Contains("refused a message on out", Assert.Single(client.Lines));
    }

    [Fact]
    public async Task Mutual_TLS_needs_the_right_authority_name_and_certificate()
    {
        using var authority = Issue("ca", null);
        Issue("other-ca", null).Dispose();
        Issue("broker", authority).Dispose();
        Issue("client", authority).Dispose();
        await using var broker = await Mosquitto.StartNewAsync(
            $"""
            cafile {folder["ca.crt"]}
            certfile {folder["broker.crt"]}
            keyfile {folder["broker.key"]}
            require_certificate true
            use_identity_as_username true
            """);
        var login = broker.Address with
        {
            Tls = true,
            CaFile = folder["ca.crt"],
            CertFile = folder["client.crt"],
            KeyFile = folder["client.key"],
        };

        await using var client = await Client.ConnectAsync(login);

        Assert.Contains("not trusted", await RefusalAsync(login with { CaFile = folder["other-ca.crt"] }));
        Assert.Contains("not trusted", await RefusalAsync(login with { CaFile = null }));
        Assert.Contains("not for the name localhost", await RefusalAsync(login with { Host = "localhost" }));
        Assert.Contains("certificate", await RefusalAsync(login with { CertFile = null, KeyFile = null }));
    }

    [Fact]
    public void A_login_that_cannot_work_is_bad_input()
    {
        var local = new BrokerSpec("127.0.0.1", Ports.Free());
        string Refusal(BrokerSpec broker) => Assert.Throws<BadInputException>(() => new Client(broker)).Message;

        Assert.Contains("mqtts://", Refusal(local with { CaFile = "ca.crt" }));
        Assert.Contains("missing.crt", Refusal(local with { Tls = true, CaFile = folder["missing.crt"] }));
        Assert.Contains("no PEM certificate", Refusal(local with { Tls = true, CaFile = folder.Write("junk.crt", "junk") }));
        Assert.Contains("is empty", Refusal(local with { Username = "ops", PasswordFile = folder.Write("empty", "\n") }));
        Assert.Contains("NO_SUCH_SECRET", Refusal(local with { Username = "ops", PasswordVariable = "NO_SUCH_SECRET" }));
        Assert.Contains("user name", Refusal(local with { PasswordFile = folder.Write("password", "x") }));
    }

    [Fact]
    public void The_fleet_file_names_a_login_and_refuses_a_password()
    {
        Fleet Read(string broker) => FleetFile.Parse(
            $"fleet: f\nbroker: {broker}\nnodes: {{ a: {{ resources: {{ g: {{ kind: generator, max_w: 1 }} }} }} }}", folder["fleet.yaml"]);

        Assert.Equal(
            new BrokerSpec("::1", 8883) { Tls = true, Username = "ops", PasswordVariable = "PW", CaFile = folder["ca.crt"] },
            Read("{ url: 'mqtts://[::1]', username: ops, password_env: PW, ca_file: ca.crt }").Broker);
        Assert.All(
            ["{ url: 'mqtt://localhost', password: sesame }", "mqtt://ops:sesame@localhost"],
            broker => Assert.DoesNotContain("sesame", Assert.Throws<BadInputException>(() => Read(broker)).Message));
    }

    public void Dispose() => folder.Dispose();

    private static async Task<string> RefusalAsync(BrokerSpec broker)
    {
        await using var client = new Client(broker, settings => settings with { ClientId = "refused" });
        await Assert.ThrowsAsync<OperationFailedException>(
            () => client.Connection.EnsureConnectedAsync(TestContext.Current.CancellationToken));
        return Assert.Single(client.Lines);
    }

    private X509Certificate2 Issue(string name, X509Certificate2? authority)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(
            authority is null ? X509BasicConstraintsExtension.CreateForCertificateAuthority() : names.Build());
        var certificate = authority is null
            ? request.CreateSelfSigned(Now.AddDays(-2), Now.AddDays(2))
            : request.Create(authority, Now.AddDays(-1), Now.AddDays(1), RandomNumberGenerator.GetBytes(8));
        folder.Write($"{name}.crt", certificate.ExportCertificatePem());
        folder.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem());
        return certificate;
    }
}
