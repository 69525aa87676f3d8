using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace GridResilience.Host.Tests.Support;

internal static class Certificates
{
    private static readonly DateTimeOffset Today = DateTimeOffset.UtcNow;

    /// <summary>Writes a certificate for 127.0.0.1, and then its issuers except the root, with its key beside it.</summary>
    public static string Issue(TempFolder folder, string name, string? issuer = null, string? listUrl = null)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, names) =
            (new CertificateRequest("CN=" + name, key, HashAlgorithmName.SHA256), new SubjectAlternativeNameBuilder());
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        if (name is "root" or "intermediate")
            request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        if (listUrl is not null)
            request.CertificateExtensions.Add(CertificateRevocationListBuilder.BuildCrlDistributionPointExtension([listUrl]));
        using var signer = issuer is null ? null : X509Certificate2.CreateFromPemFile(issuer, issuer + ".key");
        using var certificate = signer is null
            ? request.CreateSelfSigned(Today.AddDays(-1), Today.AddDays(1))
            : request.Create(signer, Today.AddDays(-1), Today.AddDays(1), [1, .. RandomNumberGenerator.GetBytes(8)]);
        folder.Write(name + ".pem.key", key.ExportPkcs8PrivateKeyPem());
        var chain = signer is null || signer.Subject == signer.Issuer ? "" : File.ReadAllText(issuer!);
        return folder.Write(name + ".pem", $"{certificate.ExportCertificatePem()}\n{chain}");
    }
}
