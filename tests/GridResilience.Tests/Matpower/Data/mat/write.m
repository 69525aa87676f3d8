% Saves the grid of ../forms/plain.m in Octave's formats. Run it here with: octave write.m
addpath ../forms
save_header_format_string('# Created by Octave');
mpc = plain;
mpc.extra = struct('z', 1 + 2i, 'cube', ones(2, 2, 2), 'list', struct('a', {1, 2}), 'steps', 1:3, 'on', [true false], 'eye', eye(2));
mpc.gen_dyn = sparse([0.1 5 0; 0.2 4 0]);
save -v6 level5.mat mpc
save -v7 compressed.mat mpc
mpc = orderfields(setfield(mpc, 'a_handle', @(x) x + 1));
mpc.gen(2, 9) = Inf;
save -text text.mat mpc
results = setfield(rmfield(plain, 'bus_name'), 'order', struct('ext', struct('bus', 1)));
results.bus(:, 17) = 0;
[baseMVA, bus, gen, branch] = deal(int32(100), results.bus, results.gen, sparse(results.branch));
save -v7 results.mat results
save -v7 variables.mat baseMVA bus gen branch
save -text text_variables.mat baseMVA bus gen branch
[first, second] = deal(results);
save -v7 ../two_cases.mat first second
[A, B, period] = deal([1.5 -2; 30 0.25], single([1 2 3]), 1);
save -v7 ../matrices.mat A B
save -v7 ../matrix.mat A period
