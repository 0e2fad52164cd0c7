! Tables whose fields touch.
program fields
  real(8) :: x(3) = [1d0, 2d0, 3d0], y(3) = [-110d0, 5d0, -120.5d0]
  integer :: i
  open (1, file='gfortran-fixed.txt')
  write (1, '(A)') ' *** RESULTS OF CASE 1 ***'
  write (1, '(3F10.5)') (x(i), y(i), 20 + x(i), i=1, 3)
  open (2, file='gfortran-scientific.txt')
  write (2, '(2ES10.3)') (x(i) - 1, -1.5*x(i), i=1, 3)
  open (3, file='gfortran-mixed.txt')
  write (3, '(A3,A4,2A11)') 'I', 'N', 'TINY', 'LOAD'
  write (3, '(I3,I4,E11.4,D11.4)') (i, -100*i, -1d-120*i, -y(i), i=1, 3)
  open (4, file='gfortran-free.txt')
  do i = 1, 3
    write (4, *) x(i), y(i)
  end do
end program
