using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;

namespace GridResilience.Host.Tests;

/// <summary>TLS in front of the development server, which has none. It asks each client for a certificate.</summary>
internal sealed class TlsFront : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly SslServerAuthenticationOptions _tls;

    public TlsFront(int serverPort, string certificate, string clientsAuthority)
    {
        using var read = X509Certificate2.CreateFromPemFile(certificate, certificate + ".key");
        _tls = new()
        {
            ServerCertificate = X509CertificateLoader.LoadPkcs12(read.Export(X509ContentType.Pkcs12), password: null),
            ApplicationProtocols = [SslApplicationProtocol.Http2],
            ClientCertificateRequired = true,
            CertificateChainPolicy = new()
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                CustomTrustStore = { X509Certificate2.CreateFromPem(File.ReadAllText(clientsAuthority)) },
                RevocationMode = X509RevocationMode.NoCheck,
            },
        };
        _listener.Start();
        _ = Task.Run(async () =>
        {
            while (true) _ = PassOnAsync(await _listener.AcceptTcpClientAsync(), serverPort);
        });
    }

    public string Address => _listener.LocalEndpoint.ToString()!;

    public void Dispose() => _listener.Dispose();

    private async Task PassOnAsync(TcpClient client, int serverPort)
    {
        using TcpClient front = client, back = new() { NoDelay = true };
        front.NoDelay = true;
        await using var secured = new SslStream(front.GetStream());
        await secured.AuthenticateAsServerAsync(_tls);
        await back.ConnectAsync(IPAddress.Loopback, serverPort);
        await Task.WhenAny(secured.CopyToAsync(back.GetStream()), back.GetStream().CopyToAsync(secured));
    }
}
