namespace GridResilience.FullModel.Devices;

/// <summary>The name that PSLF and GridPACK give to <see cref="Ieeex1"/>.</summary>
internal sealed record Exdc1(
    double Tr, double Ka, double Ta, double Tb, double Tc, double Vrmax, double Vrmin, double Ke, double Te,
    double Kf, double Tf1, double Switch, double E1, double Se1, double E2, double Se2)
    : Ieeex1(Tr, Ka, Ta, Tb, Tc, Vrmax, Vrmin, Ke, Te, Kf, Tf1, Switch, E1, Se1, E2, Se2);
