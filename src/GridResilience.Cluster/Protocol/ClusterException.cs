namespace GridResilience.Cluster;

/// <summary>The server or its workers cannot be used. The study itself may be sound.</summary>
internal sealed class ClusterException(string message, Exception? innerException = null) : Exception(message, innerException);
