using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Apportion.Contracts;

namespace Apportion.Cli.Mesh;

/// <summary>The fleet's certificate authority. A certificate's common name is its user name in the brokers' access rules.</summary>
internal sealed class CertificateAuthority(X509Certificate2 root, DateTimeOffset now) : IDisposable
{
    public const string CertificateFile = "ca.crt";
    public const string KeyFile = "ca.key";

    private const int RootYears = 30;
    private const int LeafYears = 10;

    /// <summary>A Pi has no real-time clock, so it may boot with a date in 1970.</summary>
    private static readonly DateTimeOffset ValidFrom = DateTimeOffset.UnixEpoch;
    private static readonly Oid ServerAuthentication = new("1.3.6.1.5.5.7.3.1");
    private static readonly Oid ClientAuthentication = new("1.3.6.1.5.5.7.3.2");

    /// <summary>The authority kept in a folder, or a new one there.</summary>
    /// <param name="site">The site's folder, which has a copy of the certificate if an authority was ever made.</param>
    /// <exception cref="BadInputException">A part is missing or damaged. Replacing it would lock out every Pi in the field.</exception>
    public static CertificateAuthority Open(MeshFolder folder, MeshFolder site, string fleet, DateTimeOffset now)
    {
        var (certificate, key) = (folder.Read(CertificateFile), folder.Read(KeyFile));
        if (certificate is null && key is null && site.Read(CertificateFile) is null)
        {
            (certificate, key) = CreateRoot(fleet, now);
        }

        var root = Load(certificate, key) ?? throw new BadInputException(
            $"{folder.PathOf(KeyFile)} or {CertificateFile} is missing or damaged. " +
            "Put both back, or give --out a new folder to start over with a new authority, which no installed Pi will trust.");
        if (root.NotAfter < now)
        {
            throw new BadInputException(
                $"{folder.PathOf(CertificateFile)} expired on {root.NotAfter.ToUniversalTime():yyyy-MM-dd}. " +
                "Check this machine's date. If it is right, give --out a new folder and install every machine again.");
        }

        folder.Write(KeyFile, key!, MeshFolder.OwnerOnly);
        folder.Write(CertificateFile, certificate!);
        return new(root, now);
    }

    /// <summary>Writes ca.crt, FILE.crt and FILE.key. A certificate that is right, and good for another year, is kept.</summary>
    /// <param name="hosts">The host names of a server's certificate, or none for a client's.</param>
    public void Issue(MeshFolder folder, string file, string user, IReadOnlyCollection<string> hosts)
    {
        var (certificate, key) = (folder.Read($"{file}.crt"), folder.Read($"{file}.key"));
        using var newKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = Request(user, hosts, newKey);
        using var kept = Load(certificate, key);
        if (kept is null || !CanKeep(kept, request))
        {
            var end = new[] { now.AddYears(LeafYears), root.NotAfter }.Min();
            using var issued = request.Create(root, ValidFrom, end, RandomNumberGenerator.GetBytes(16));
            (certificate, key) = (issued.ExportCertificatePem(), newKey.ExportPkcs8PrivateKeyPem());
        }

        folder.Write(CertificateFile, root.ExportCertificatePem());
        folder.Write($"{file}.key", key!, MeshFolder.OwnerOnly);
        folder.Write($"{file}.crt", certificate!);
    }

    public void Dispose() => root.Dispose();

    private static (string Certificate, string Key) CreateRoot(string fleet, DateTimeOffset now)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN=Apportion fleet {fleet}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(pathLengthConstraint: 0));
        request.CertificateExtensions.Add(
            new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign | X509KeyUsageFlags.CrlSign, critical: true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        using var created = request.CreateSelfSigned(ValidFrom, now.AddYears(RootYears));
        return (created.ExportCertificatePem(), key.ExportPkcs8PrivateKeyPem());
    }

    private static X509Certificate2? Load(string? certificate, string? key)
    {
        try
        {
            return X509Certificate2.CreateFromPem(certificate, key);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            return null;
        }
    }

    private CertificateRequest Request(string user, IReadOnlyCollection<string> hosts, ECDsa key)
    {
        var request = new CertificateRequest($"CN={user}", key, HashAlgorithmName.SHA256);
        var extensions = request.CertificateExtensions;
        extensions.Add(X509BasicConstraintsExtension.CreateForEndEntity(critical: true));
        extensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, critical: true));
        OidCollection usages = hosts.Count > 0 ? [ClientAuthentication, ServerAuthentication] : [ClientAuthentication];
        extensions.Add(new X509EnhancedKeyUsageExtension(usages, critical: false));
        extensions.Add(
            X509AuthorityKeyIdentifierExtension.CreateFromCertificate(root, includeKeyIdentifier: true, includeIssuerAndSerial: false));
        if (hosts.Count > 0)
        {
            var names = new SubjectAlternativeNameBuilder();
            foreach (var host in hosts.Distinct())
            {
                if (IPAddress.TryParse(host, out var address))
                {
                    names.AddIpAddress(address);
                }
                else
                {
                    names.AddDnsName(host);
                }
            }

            extensions.Add(names.Build());
        }

        return request;
    }

    // The extensions hold the authority's key and the hosts, so they differ when either has changed.
    private bool CanKeep(X509Certificate2 kept, CertificateRequest wanted) =>
        kept.Subject == wanted.SubjectName.Name
        && kept.NotAfter > now.AddYears(1)
        && kept.Extensions.Select(Hex).SequenceEqual(wanted.CertificateExtensions.Select(Hex));

    private static string Hex(X509Extension extension) => Convert.ToHexString(extension.RawData);
}
