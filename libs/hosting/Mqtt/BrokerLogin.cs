using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using MQTTnet;

namespace Apportion.Hosting;

/// <summary>A broker's address with its secrets, read once at the start so that a wrong file is refused at once.</summary>
internal sealed class BrokerLogin
{
    private readonly BrokerSpec broker;
    private readonly string? password;
    private readonly X509Certificate2Collection? authorities;
    private readonly X509Certificate2Collection? identity;

    public BrokerLogin(BrokerSpec broker)
    {
        this.broker = broker;
        if (!broker.Tls && (broker.CaFile ?? broker.CertFile ?? broker.KeyFile) is not null)
        {
            throw new BadInputException($"Certificates are given for {broker}, which has no TLS. Write its URL with mqtts://.");
        }

        if (broker is { KeyFile: not null, CertFile: null })
        {
            throw new BadInputException($"A key is given for {broker} without its certificate. Give cert_file too.");
        }

        password = broker.PasswordFile is { } file ? Secret.FromFile(file, "broker's password")
            : broker.PasswordVariable is { } variable ? Secret.FromVariable(variable, "broker's password")
            : null;
        if (password is not null && broker.Username is null)
        {
            throw new BadInputException($"A password is given for {broker} without a user name. Give username too.");
        }

        authorities = broker.CaFile is { } ca ? ReadPem(ca, found => found.ImportFromPemFile(ca)) : null;
        identity = broker.CertFile is { } cert ? ReadPem(cert, found => found.Add(ReadIdentity(cert, broker.KeyFile))) : null;
    }

    public MqttClientOptionsBuilder NewOptions()
    {
        var options = new MqttClientOptionsBuilder().WithTcpServer(broker.Host, broker.Port);
        if (broker.Username is not null)
        {
            options.WithCredentials(broker.Username, password);
        }

        return broker.Tls ? options.WithTlsOptions(Secure) : options;
    }

    private void Secure(MqttClientTlsOptionsBuilder tls)
    {
        // A fleet's own authority publishes no revocation list, and a site may have no way to the internet.
        tls.UseTls().WithTargetHost(broker.Host).WithRevocationMode(X509RevocationMode.NoCheck).WithCertificateValidationHandler(
            check => check.SslPolicyErrors switch
            {
                SslPolicyErrors.None => true,
                SslPolicyErrors.RemoteCertificateNameMismatch =>
                    throw new OperationFailedException($"its certificate is not for the name {broker.Host}"),
                _ => throw new OperationFailedException("its certificate is not trusted; check ca_file and this machine's date"),
            });
        if (authorities is not null)
        {
            tls.WithTrustChain(authorities);
        }

        if (identity is not null)
        {
            tls.WithClientCertificates(identity);
        }
    }

    private static X509Certificate2 ReadIdentity(string certFile, string? keyFile)
    {
        var identity = X509Certificate2.CreateFromPemFile(certFile, keyFile);

        // Windows cannot use a key for TLS that lives only in memory.
        return OperatingSystem.IsWindows() ? X509CertificateLoader.LoadPkcs12(identity.Export(X509ContentType.Pkcs12), null) : identity;
    }

    private static X509Certificate2Collection ReadPem(string file, Action<X509Certificate2Collection> read)
    {
        X509Certificate2Collection found = [];
        try
        {
            read(found);
        }
        catch (Exception failure)
            when (failure is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new BadInputException($"Cannot use the certificate {file}: {failure.Message}", failure);
        }

        return found.Count > 0 ? found : throw new BadInputException($"{file} holds no PEM certificate.");
    }
}
