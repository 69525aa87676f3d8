namespace GridResilience.FullModel.Devices;

/// <summary>The simplified exciter: a lead-lag, and a limited lag.</summary>
internal sealed record Sexs(double TaOverTb, double Tb, double K, double Te, double Emin, double Emax) : IExciter
{
    public Signal FieldVoltage(Diagram d, ExciterInputs u) =>
        d.NonWindupLag(d.LeadLag(u.Reference - u.Sensed + u.Stabiliser, TaOverTb * Tb, Tb), K, Te, Emin, Emax);
}
