using System.Globalization;
using System.Net;
using System.Reflection;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Temporalio.Client;

namespace GridResilience.Cluster;

/// <summary>Where a cluster's Temporal server is, and how to reach it.</summary>
/// <param name="Address"><c>HOST:PORT</c>.</param>
internal sealed record ClusterOptions(string Address)
{
    public const string UsualNamespace = "default";

    public string Namespace { get; init; } = UsualNamespace;

    /// <summary>By default on, except on loopback with no certificate given.</summary>
    public bool? Tls { get; init; }

    /// <summary>PEM certificates to trust in place of the system's.</summary>
    public string? CaFile { get; init; }

    /// <summary>This machine's PEM certificate and then its issuers', for a server that asks for one.</summary>
    public string? CertificateFile { get; init; }

    /// <summary>That certificate's PEM key, unless it is in the same file.</summary>
    public string? KeyFile { get; init; }

    /// <summary>The version and the commit. Only workers of the same one are sure to give the same answers.</summary>
    public string Version { get; init; } =
        typeof(Job).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>How long a worker may take to show itself before a study starts.</summary>
    public TimeSpan FirstAnswer { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>
    /// How long a study goes on without a sign of any worker, and the workers without one of the study. It allows for a restart.
    /// </summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>How long a worker may be silent, as in a garbage collection, before its batches go to another.</summary>
    public TimeSpan WorkerSilence { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>Each version has its own queue, so that no worker is ever given another version's work.</summary>
    public string TaskQueue => "gridres-" + Version;

    public bool UsesTls => Tls ?? ((CaFile ?? CertificateFile) is not null
        || !(Host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || (IPAddress.TryParse(Host, out var ip) && IPAddress.IsLoopback(ip))));

    private string Host => Address[..Math.Max(Address.LastIndexOf(':'), 0)];

    /// <summary>Reads the certificates anew, so that a renewed one is used at the next connection.</summary>
    /// <exception cref="InputException">The address or a certificate is at fault.</exception>
    public TemporalClientConnectOptions ConnectOptions()
    {
        var kind = Uri.CheckHostName(Host);
        if (kind == UriHostNameType.Unknown || (kind == UriHostNameType.IPv6) != Host.StartsWith('[')
            || !ushort.TryParse(Address[(Host.Length + 1)..], NumberStyles.None, CultureInfo.InvariantCulture, out var port)
            || port == 0)
        {
            throw new InputException(
                $"The cluster's address is '{Address}'. Give its Temporal server as HOST:PORT, such as 127.0.0.1:7233.");
        }
        if (string.IsNullOrWhiteSpace(Namespace))
            throw new InputException("The cluster's namespace is empty. Name one that the server has, or leave it out.");
        if (Tls == false && (CaFile ?? CertificateFile) is not null)
            throw new InputException("The cluster's TLS is off, and a certificate is given. Leave out one of them.");
        if (KeyFile is not null && CertificateFile is null)
            throw new InputException("A key is given for the cluster with no certificate. Give both, or neither.");
        return new(Address) { Namespace = Namespace, Tls = UsesTls ? ReadCertificates() : null };
    }

    private TlsOptions ReadCertificates()
    {
        var (tls, file) = (new TlsOptions(), CaFile);
        try
        {
            if (CaFile is not null)
            {
                var authorities = new X509Certificate2Collection();
                authorities.ImportFromPemFile(CaFile);
                if (authorities.Count == 0) throw new CryptographicException("It holds no certificate.");
                tls.ServerRootCACert = File.ReadAllBytes(CaFile);
            }
            if ((file = CertificateFile) is not null)
            {
                X509Certificate2.CreateFromPemFile(file, KeyFile).Dispose();
                (tls.ClientCert, tls.ClientPrivateKey) = (File.ReadAllBytes(file), File.ReadAllBytes(KeyFile ?? file));
            }
            return tls;
        }
        catch (Exception fault)
            when (fault is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"{file}: the certificate for the cluster cannot be used. {fault.Message} Give it, and any key, as PEM.", fault);
        }
    }
}
