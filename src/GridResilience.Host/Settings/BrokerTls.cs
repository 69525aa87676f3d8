using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Channel;

namespace GridResilience.Host.Settings;

/// <summary>
/// A TLS connection to a broker, used with MQTTnet's own TLS off: that cannot send a client certificate's chain, and does not say
/// why it refuses the broker's. The sample controller compiles this file too.
/// </summary>
internal sealed class BrokerTls : IMqttClientStreamProvider
{
    private const X509ChainStatusFlags RevocationUnknown =
        X509ChainStatusFlags.RevocationStatusUnknown | X509ChainStatusFlags.OfflineRevocation;

    private readonly string _host;
    private readonly X509ChainPolicy _trust = new() { RevocationMode = X509RevocationMode.Online };
    private readonly SslStreamCertificateContext? _own;

    /// <param name="host">The name that the broker's certificate must have.</param>
    /// <param name="caFile">PEM certificates to trust in place of the system's.</param>
    /// <param name="certificateFile">The client's PEM certificate, followed by those of its issuers.</param>
    /// <param name="keyFile">Its key, if that is in a file of its own.</param>
    /// <exception cref="CryptographicException">A file does not hold what it should.</exception>
    public BrokerTls(string host, string? caFile, string? certificateFile, string? keyFile)
    {
        _host = host;
        if (caFile is not null)
        {
            // A private authority seldom publishes a list of revocations.
            (_trust.TrustMode, _trust.RevocationMode) = (X509ChainTrustMode.CustomRootTrust, X509RevocationMode.NoCheck);
            _trust.CustomTrustStore.AddRange(Certificates(caFile));
        }
        if (certificateFile is null) return;
        // Windows cannot use a key that has only been read from PEM.
        using var read = X509Certificate2.CreateFromPemFile(certificateFile, keyFile);
        var own = X509CertificateLoader.LoadPkcs12(read.Export(X509ContentType.Pkcs12), password: null);
        _own = SslStreamCertificateContext.Create(own, Certificates(certificateFile), offline: true);
    }

    /// <summary>
    /// A likely cause if the broker's certificate has passed and the connection fails all the same. With TLS 1.3, a broker that
    /// refuses the client's only closes the connection.
    /// </summary>
    public string? Hint { get; private set; }

    public async Task<Stream> ConnectAsync(EndPoint brokerEndPoint, CancellationToken cancellationToken)
    {
        string? refusal = null;
        var options = new SslClientAuthenticationOptions
        {
            TargetHost = _host,
            CertificateChainPolicy = _trust.Clone(),
            ClientCertificateContext = _own,
            RemoteCertificateValidationCallback = (_, _, chain, errors) =>
            {
                if ((refusal = Refusal(chain, errors)) is not null) return false;
                Hint = _own is null
                    ? "It may ask for a client certificate, and none is given."
                    : "It may have refused the client certificate, whose file must hold its issuers too.";
                return true;
            },
        };
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(brokerEndPoint, cancellationToken);
            var stream = new SslStream(new NetworkStream(socket, ownsSocket: true));
            await stream.AuthenticateAsClientAsync(options, cancellationToken);
            return stream;
        }
        catch
        {
            socket.Dispose();
            if (refusal is not null) throw new AuthenticationException($"Its certificate is refused: {refusal}.");
            throw;
        }
    }

    private static X509Certificate2Collection Certificates(string path)
    {
        var all = new X509Certificate2Collection();
        all.ImportFromPemFile(path);
        return all.Count > 0 ? all : throw new CryptographicException($"{path} holds no PEM certificate.");
    }

    /// <summary>A certificate that names no list of revocations and no responder cannot be on one.</summary>
    private static X509ChainStatusFlags Faults(X509ChainElement link)
    {
        const string distributionPoints = "2.5.29.31";
        var extensions = link.Certificate.Extensions;
        var isRevocable = extensions[distributionPoints] is not null
            || extensions.OfType<X509AuthorityInformationAccessExtension>().Any(access => access.EnumerateOcspUris().Any());
        var faults = link.ChainElementStatus.Aggregate(X509ChainStatusFlags.NoError, (all, one) => all | one.Status);
        return isRevocable ? faults : faults & ~RevocationUnknown;
    }

    private string? Refusal(X509Chain? chain, SslPolicyErrors errors)
    {
        if (errors == SslPolicyErrors.None) return null;
        if (chain is null || errors.HasFlag(SslPolicyErrors.RemoteCertificateNotAvailable)) return "it has sent none";
        var faults = chain.ChainStatus.Select(one => one.Status & ~RevocationUnknown).Concat(chain.ChainElements.Select(Faults))
            .Aggregate(X509ChainStatusFlags.NoError, (all, one) => all | one);
        return faults switch
        {
            _ when (faults & (X509ChainStatusFlags.UntrustedRoot | X509ChainStatusFlags.PartialChain)) != 0 =>
                "its issuer is not trusted. Give that authority's certificate as the CA file",
            _ when errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch) => $"it is not for the name {_host}",
            _ when faults.HasFlag(X509ChainStatusFlags.NotTimeValid) => "it or its issuer has expired, or is not valid yet",
            _ when faults.HasFlag(X509ChainStatusFlags.Revoked) => "it has been revoked",
            X509ChainStatusFlags.NoError => chain.ChainStatus is [] ? "its chain cannot be checked" : null,
            _ when (faults & ~RevocationUnknown) == 0 =>
                "its list of revocations cannot be fetched. For a private authority, give its certificate as the CA file",
            _ => faults.ToString(),
        };
    }
}
