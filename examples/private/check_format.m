function check_format(file, expected)
if ~strcmp(char(read_hdf5(file, '/', 'format')), expected) || read_hdf5(file, '/', 'format_version') ~= 1
    error('%s is not a %s file of version 1', file, expected);
end
end
