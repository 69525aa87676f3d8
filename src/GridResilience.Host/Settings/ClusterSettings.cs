using GridResilience.Cluster;

namespace GridResilience.Host.Settings;

/// <summary>The Temporal server whose workers verify damping designs: see <see cref="ClusterOptions"/>.</summary>
internal sealed record ClusterSettings
{
    public string Address { get; init; } = "";

    public string Namespace { get; init; } = ClusterOptions.UsualNamespace;

    public bool? Tls { get; init; }

    public string? CaFile { get; init; }

    public string? CertificateFile { get; init; }

    public string? KeyFile { get; init; }

    public ClusterOptions Options() => new(Address)
    {
        Namespace = Namespace,
        Tls = Tls,
        CaFile = CaFile,
        CertificateFile = CertificateFile,
        KeyFile = KeyFile,
    };
}
