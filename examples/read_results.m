function response = read_results(file, case_name, output)
% READ_RESULTS  One output of one case from a results file, in MATLAB or Octave.
%   r = read_results('job.h5', 'ignition', 'payload');
%   plot(r.axis, r.values); legend(r.channels)
%
%   axis      times, or frequencies
%   values    samples x channels: a history, a sweep's complex amplitudes, or a PSD
%   channels  their names
%   units     of the values; a list in order of first use if the channels differ

check_format(file, 'modeweld-results');
of_case = ['/cases/' case_name];
group = [of_case '/' output];
analysis = char(read_hdf5(file, of_case, 'analysis'));
axis_names = struct('transient', 'time', 'sweep', 'frequency_hz', 'random', 'frequency_hz');
value_names = struct('transient', 'values', 'sweep', 'real', 'random', 'psd');
first = [group '/' value_names.(analysis)];

response.axis = read_hdf5(file, [of_case '/' axis_names.(analysis)]);
response.values = read_matrix(file, first);
if strcmp(analysis, 'sweep')
    response.values = complex(response.values, read_matrix(file, [group '/imag']));
end
response.channels = cellstr(read_hdf5(file, [group '/channel']));
response.units = char(read_hdf5(file, first, 'units'));
end
